// A notice, or a weekly issue followed by its notices. The data comes from bulletins/documents.py.
#let data = json(bytes(sys.inputs.data))
#let small(body) = text(size: 8pt, fill: luma(70), body)

#set document(title: data.parts.at(0).name)
#set text(font: ("Noto Sans", "Noto Sans SC", "Noto Sans JP", "Noto Sans KR"), size: 10pt, lang: "en")
#set page(paper: "us-letter", margin: 1in, footer: context small[
  #data.parts.at(0).name #h(1fr) Page #counter(page).display("1 of 1", both: true)
])
#set table(stroke: 0.5pt + luma(150), inset: 6pt)
#show heading: set block(above: 1.3em, below: 0.8em)

#let typeset(node) = {
  let kind = node.type
  let inner() = node.children.map(typeset).join([], default: [])
  if kind == "text" { node.text }
  else if kind == "softbreak" { " " }
  else if kind == "hardbreak" { linebreak() }
  else if kind == "paragraph" { block(inner()) }
  else if kind == "heading" { heading(level: 2, inner()) }
  else if kind == "strong" or kind == "th" { strong(inner()) }
  else if kind == "em" { emph(inner()) }
  else if kind == "s" { strike(inner()) }
  else if kind == "link" [#inner() #small("(" + node.text + ")")]
  else if kind == "code_inline" { raw(node.text) }
  else if kind == "fence" or kind == "code_block" { raw(node.text, block: true) }
  else if kind == "blockquote" { pad(left: 1.5em, inner()) }
  else if kind == "hr" { line(length: 100%, stroke: 0.5pt) }
  else if kind == "bullet_list" { list(..node.children.map(typeset)) }
  else if kind == "ordered_list" { enum(start: int(node.text), ..node.children.map(typeset)) }
  else if kind == "table" {
    let rows = node.children.map(part => part.children).flatten()
    let cells = rows.map(row => row.children.map(typeset)).flatten()
    if cells.len() > 0 { table(columns: rows.at(0).children.len(), ..cells) } else { inner() }
  }
  else { inner() }
}

#for (place, part) in data.parts.enumerate() {
  pagebreak(weak: true)
  grid(columns: (1fr, auto), [*CHX Portal* \ #small[An independent implementation of public rules]],
    align(right)[*#part.name* \ #part.from, #part.at])
  heading(part.title)
  if part.corrects != none { block(strong("This corrects " + part.corrects + ".")) }
  if part.facts.len() > 0 {
    table(columns: (auto, 1fr), ..part.facts.map(((label, value)) => (strong(label), value)).flatten())
  }
  typeset(part.body)
  if place == 0 and data.contents != none {
    heading(level: 2)[Reports due]
    if data.contents.reports.len() == 0 [None in the next month.]
    list(..data.contents.reports.map(report => report.name + ": " + report.day))
    for section in data.contents.sections {
      heading(level: 2, section.heading)
      section.at("none")
      list(..section.notices.map(notice => [*#notice.reference* #notice.title #small(notice.day)]))
    }
  }
  if part.exhibits.len() > 0 {
    heading(level: 2)[Exhibits, on this notice's web page]
    enum(..part.exhibits)
  }
}
