// Breaks a word that is wider than its line, such as a link. Typst would let it run off the page.
#let break-long-words(body) = {
  // Other scripts break without spaces, or their letters must stay joined.
  show regex("[!-~\\p{Latin}\\p{Cyrillic}\\p{Greek}\\p{Inherited}]{25,}"): word => {
    // An empty box allows a break and, unlike a zero-width space, adds nothing to copied text.
    let pieces = word.text.clusters().chunks(8).map(array.join).join(box())
    // In a box, a word that fits on a line stays whole. A box cannot go on to the next page.
    if word.text.len() < 400 { box(pieces) } else { pieces }
  }
  body
}
