// One item, or a weekly issue followed by its items. The data comes from bulletins/documents.py.
#import "long_words.typ": break-long-words
#let data = json(bytes(sys.inputs.data))
#let small(body) = text(size: 8pt, fill: luma(70), body)

#set document(title: data.parts.at(0).name)
#set text(font: ("Noto Sans", "Noto Sans SC", "Noto Sans JP", "Noto Sans KR"), size: 10pt, lang: "en")
#show: break-long-words
#set page(paper: "us-letter", margin: 1in, footer: context small[
  #data.parts.at(0).name #h(1fr) Page #counter(page).display("1 of 1", both: true)
])
#set table(stroke: 0.5pt + luma(150), inset: 6pt)
#show heading: set block(above: 1.3em, below: 0.8em)

#show footnote.entry: set text(size: 8pt)
#set underline(offset: 2pt, evade: false)

// Follows each footnote mark, or marks 2 and 3 side by side would read as 23.
#let mark-gap = h(0.18em)

#let typeset(node) = {
  let kind = node.type
  let inner() = node.children.map(typeset).join([], default: [])
  if kind in ("text", "mark_start", "mark_end") { node.text }
  else if kind == "softbreak" { " " }
  else if kind == "hardbreak" { linebreak() }
  else if kind == "paragraph" { block(inner()) }
  else if kind == "heading" { heading(level: calc.min(int(node.text), 3), inner()) }
  else if kind == "strong" or kind == "th" { strong(inner()) }
  else if kind == "em" { emph(inner()) }
  else if kind == "del" { strike(inner()) }
  else if kind == "ins" or kind == "u" { underline(inner()) }
  else if kind == "sup" { super(typographic: false, inner()) }
  else if kind == "footnote_ref" { super(node.text) + mark-gap }
  else if kind == "footnote" { footnote(numbering: _ => node.text, inner()) + mark-gap }
  else if kind == "footnote_block" {
    for note in node.children { block(small[#super(note.text) #note.children.map(typeset).join()]) }
  }
  else if kind == "link" {
    if node.children.map(child => child.text) == (node.text,) { inner() }
    else [#inner() #small("(" + node.text + ")")]
  }
  else if kind == "code_inline" { raw(node.text) }
  else if kind == "fence" or kind == "code_block" { raw(node.text, block: true) }
  else if kind == "blockquote" { pad(left: 1.5em, inner()) }
  else if kind == "omission" { block(width: 100%, align(center, "* * *")) }
  else if kind == "hr" { line(length: 100%, stroke: 0.5pt) }
  else if kind == "bullet_list" { list(..node.children.map(typeset)) }
  else if kind == "ordered_list" { enum(start: int(node.text), ..node.children.map(typeset)) }
  else if kind == "table" and node.children.len() > 0 {
    let span(cell) = if cell.type == "th" { int(cell.text) } else { 1 }
    let cells(part) = part.children.map(row => row.children.map(cell => {
      table.cell(colspan: span(cell), typeset(cell))
    })).flatten()
    let count = node.children.at(0).children.at(0).children.map(span).sum()
    set text(size: 8pt) if count > 6
    table(columns: count, inset: if count > 6 { 4pt } else { 6pt }, ..node.children.map(part => {
      if part.type == "thead" { table.header(..cells(part)) } else { cells(part) }
    }).flatten())
  }
  else { inner() }
}

#for (place, part) in data.parts.enumerate() {
  pagebreak(weak: true)
  grid(columns: (1fr, auto), [*CHX Portal* \ #small[An independent implementation of public rules]],
    align(right)[*#part.name* \ #small[#part.from, #part.at]])
  heading(part.title)
  if part.masthead.children.len() > 0 {
    block(width: 100%, inset: (y: 10pt), stroke: (y: 0.5pt + luma(150)), text(size: 9pt, typeset(part.masthead)))
  }
  if part.corrects != none { block(strong("This corrects " + part.corrects + ".")) }
  if part.facts.len() > 0 {
    table(columns: (auto, 1fr), ..part.facts.map(((label, value, _)) => (strong(label), value)).flatten())
  }
  typeset(part.body)
  if place == 0 and data.contents != none {
    heading(level: 2)[Reports due]
    if data.contents.reports.len() == 0 [None in the next month.]
    list(..data.contents.reports.map(report => report.name + ": " + report.day))
    for section in data.contents.sections {
      heading(level: 2, section.heading)
      if section.notices.len() == 0 { section.at("none") }
      else { list(..section.notices.map(item => [*#item.reference* #item.title #small(item.day)])) }
    }
  }
  if part.contacts.len() > 0 {
    heading(level: 2)[Contacts]
    table(columns: (1fr, auto, auto), stroke: (x: none, y: 0.5pt + luma(150)),
      ..part.contacts.map(contact => (contact.name, contact.phone, contact.email)).flatten())
  }
  if part.exhibits.len() > 0 {
    heading(level: 2)[Exhibits, on this bulletin's web page]
    enum(..part.exhibits)
  }
}
