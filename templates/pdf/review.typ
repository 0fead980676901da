// A month's review of self-trades. The data comes from surveillance/services/reviews.py.
#import "long_words.typ": break-long-words
#let data = json(bytes(sys.inputs.data))
#let quiet = text.with(size: 7.5pt, fill: luma(70))
// Keeps typed text in a right-to-left script from reordering its neighbours.
#let typed(value) = "\u{2068}" + value + "\u{2069}"
#let facts(..rows) = table(columns: (1.7in, 1fr), ..rows.pos().map(((label, value)) => (strong(label), value)).flatten())

#set document(title: "Review of self-trades, " + data.month + ", " + data.reference)
#set text(size: 9.5pt, lang: "en", font: ("Noto Sans", "Noto Sans SC", "Noto Sans JP", "Noto Sans KR"))
#show: break-long-words
#set page(paper: "us-letter", margin: 0.8in, footer: context quiet[
  #data.reference: #typed(data.firm), #data.month #h(1fr) Page #counter(page).display("1 of 1", both: true)
])
#set table(stroke: (_, _) => (bottom: 0.5pt + luma(190)), inset: (x: 4pt, y: 5pt))
#show heading: set block(above: 1.8em, below: 0.8em)
#show heading.where(level: 2): set text(size: 11pt)

*CHX Portal* #h(1fr) *#data.reference* \
#quiet[An independent implementation of public rules]

= #if data.interim [Interim review] else [Review] of self-trades, #data.month

#facts(
  ("Firm", typed(data.firm)),
  ("Period", data.period + if data.interim { ". The month had not ended." }),
  ("Self-trades", if data.totals.self_trades == "0" [None.] else [
    #data.totals.self_trades, for #data.totals.self_traded_shares shares. A shared MTP group would have stopped
    #if data.totals.stoppable == "0" [none] else [#data.totals.stoppable] of them.
  ]),
  ("Prevented matches", if data.totals.prevented == "0" [None.] else [
    #data.totals.prevented, for #data.totals.prevented_shares shares.
  ]),
)
#quiet[
  A self-trade is a trade on this exchange between two of the firm's own accounts, or of one account with itself. A
  prevented match is a trade that Match Trade Prevention (MTP) stopped. Times are Chicago time (CT).
]

== Sign-off

#data.statement

#facts(
  ("Note", data.note.split("\n").map(typed).join(linebreak())),
  ("Signature", [/s/ #typed(data.signer.name), #typed(data.signer.title) (user #data.signer.user)]),
  ("Signed", data.signed),
  ("Digest of the content", text(size: 8pt, data.digest)),
  ("Audit digest", text(size: 8pt, data.audit_digest)),
)
#quiet[
  Entry #data.audit_number of the exchange's audit trail records this sign-off, with the SHA-256 digest of its content.
  The audit digest is that entry's own, and covers every entry before it.
]

#for section in data.sections {
  heading(level: 2, section.title)
  if section.remark != "" { block(sticky: true, section.remark) }
  if section.rows.len() == 0 [There were none.] else {
    set text(size: 8pt)
    table(
      columns: section.columns.map(column => if column.wide { 1fr } else { auto }),
      align: section.columns.map(column => if column.number { right } else { left }),
      table.header(..section.columns.map(column => table.cell(fill: luma(240), strong(column.name)))),
      ..section.rows.flatten().map(cell => if cell.len() < 400 { table.cell(breakable: false, cell) } else { cell }),
    )
  }
}
