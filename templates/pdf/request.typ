// Exhibits 3 and 4. The data comes from mtp/display/pdf.py.
#import "long_words.typ": break-long-words
#let data = json(bytes(sys.inputs.data))
#let enable = data.kind == "enable"
#let small(body) = text(size: 7.5pt, fill: luma(70), body)
// A name in a right-to-left script must not reorder the words around it.
#let name(value) = "\u{2068}" + value + "\u{2069}"

#set document(title: "Request " + data.reference + ": " + data.summary)
#set text(font: ("Noto Sans", "Noto Sans SC", "Noto Sans JP", "Noto Sans KR"), size: 9.5pt, lang: "en")
#show: break-long-words
#set page(paper: "us-letter", margin: (x: 0.9in, y: 0.8in), footer: context small[
  #data.reference, as it stood on #data.printed #h(1fr) Page #counter(page).display("1 of 1", both: true)
])
#set table(stroke: 0.5pt + luma(120), inset: 6pt)
#show heading: set text(size: 10.5pt)

#grid(columns: (1fr, auto), [*CHX Portal* \ #small[An independent implementation of public rules]],
  align(right)[After Exhibit #if enable [3] else [4] to #data.memorandum \ *#data.reference*])
#v(1em)
#align(center, heading(text(size: 12pt, upper("Request to " + data.kind + " Match Trade Prevention"))))
#v(0.5em)
#block(width: 100%, fill: luma(240), inset: 8pt, strong(data.summary))

#if data.by_closure [
  The exchange closed the account below, which belonged to *#name(data.firm)* under trading permit
  *#data.permit*, and so disabled Match Trade Prevention (MTP) for it. This needs no signature.
] else [
  *#name(data.firm)*, a participant that holds trading permit *#data.permit*, asks the exchange to #data.kind
  Match Trade Prevention (MTP) for these trading accounts.
]

#for four in data.groups.chunks(4) {
  let across(cell) = range(4).map(place => if place < four.len() { cell(four.at(place)) } else { [] })
  block(breakable: four.any(group => group.size > 20), table(
    columns: (1fr,) * 4,
    table.header(..across(group => [*#group.title*#if enable [ \ #small[Default action] \ #group.action]])
      .map(cell => table.cell(fill: luma(240), cell))),
    ..across(group => for (firm, accounts) in group.owners {
      block(spacing: 0.9em)[#small(name(firm)) \ #accounts.join(if group.size > 12 { ", " } else { linebreak() })]
    }),
  ))
}

#if enable {
  set text(size: 8.5pt)
  par(data.when_actions_apply)
  list(..data.actions.map(((action, meaning)) => [*#action.* #meaning]))
}

#if data.effects.len() > 0 [
  == What it changes
  #table(columns: (1.9in, 1fr), ..data.effects.map(((label, value)) => (strong(label), name(value))).flatten())
]

#let line-for(label, value) = [#value #v(-0.7em) #line(length: 100%, stroke: 0.5pt) #v(-0.8em) #small(upper(label))]
#let shown = none
#for signature in data.signatures {
  if signature.wording.len() > 0 and signature.wording != shown {
    shown = signature.wording
    heading(level: 2)[Acknowledged by those who sign below (wording version #signature.version)]
    enum(spacing: 0.8em, ..shown)
  }
  block(breakable: false, above: 2em, grid(
    columns: (1fr, 1fr), gutter: 1.3em, align: bottom,
    line-for("Participant firm", name(signature.firm)),
    line-for("Name and title of authorized principal",
      if signature.at == none [~] else [#name(signature.name), #name(signature.title)]),
    line-for("Signature",
      if signature.at == none [Not signed] else if signature.scan != "" [
        On the paper form, entered by #if signature.user == none [Trading Operations] else [user #name(signature.user)]
      ] else [/s/ #name(signature.name)#if signature.user != none [, as user #name(signature.user)]]),
    line-for(if signature.scan != "" { "Received" } else { "Date" }, if signature.at == none [~] else { signature.at }),
    ..if signature.scan != "" {
      (grid.cell(colspan: 2, small[The acknowledgements are those on the paper. Its scan has the SHA-256 digest #signature.scan.]),)
    },
  ))
}

#block(above: 2em, breakable: data.standing.any(row => row.at(1).len() > 400))[
  == For the exchange
  #table(columns: (1.9in, 1fr), ..data.standing.map(((label, value)) => (strong(label), name(value))).flatten())
]
#table(columns: (1.9in, auto, 1fr), ..data.steps.flatten().map(name))
