// The layout of every PDF. A document arrives as JSON, so none of its text is ever read as markup.
#let report = json(bytes(sys.inputs.report))
#let (ink, muted) = (rgb("#1c2430"), rgb("#55606e"))
#let tints = (good: rgb("#eaf6ee"), caution: rgb("#fdf5e1"), bad: rgb("#fcecea"), neutral: rgb("#f3f5f7"))
#let colour(tone) = rgb(report.colours.at(tone))

#set document(title: report.title + ", " + report.dateline, date: none)
#set text(font: "DejaVu Sans", size: 8.5pt, fill: ink, lang: "en", ligatures: false, hyphenate: false)
#set page(
  paper: "a4",
  flipped: true,
  margin: (x: report.margin_pt * 1pt, top: 50pt, bottom: 44pt),
  header: text(7.5pt, muted)[
    #report.owner #h(1fr) #text(rgb("#5b2a86"), weight: "bold", report.synthetic) #h(1fr) #report.title
  ],
  footer: context text(7.5pt, muted)[
    #report.footer #h(1fr) Page #counter(page).display() of #counter(page).final().first()
  ],
)
#show heading: it => block(
  width: 100%, above: 20pt, below: 10pt, inset: (bottom: 5pt), stroke: (bottom: 1.2pt + ink), sticky: true,
  text(13pt, it.body),
)

#let caption(words) = block(above: 14pt, below: 7pt, sticky: true, text(9pt, weight: "bold", words))

#let prose(words) = {
  show regex(report.typed): it => text(font: "DejaVu Sans Mono", it.text.slice(1, -1))
  words
}

#let callout(item) = block(
  width: 100%, inset: 9pt, fill: tints.at(item.tone), stroke: (left: 3.5pt + colour(item.tone)),
  breakable: item.points.len() > 8,
  {
    text(10pt, colour(item.tone), weight: "bold", item.headline)
    if item.points.len() > 0 { list(..item.points.map(prose)) }
  },
)

#let cell(value, column) = {
  if type(value) == array {
    text(colour(value.last()), weight: "bold", value.first())
  } else if column.code {
    text(font: "DejaVu Sans Mono", size: report.code_scale * 1em, value)
  } else { value }
}

#let listing(item) = block(above: 14pt, breakable: item.rows.len() > 12 or item.long, {
  caption(item.caption)
  set text(item.size_pt * 1pt)
  set par(leading: 0.5em)
  table(
    columns: item.columns.map(column => column.width_pt * 1pt),
    align: (x, y) => (if item.columns.at(x).numeric { right } else { left }) + (if y == 0 { bottom } else { top }),
    inset: (left: 0pt, right: 2 * report.padding_pt * 1pt, y: 3.3pt),
    stroke: (x, y) => (bottom: if y == 0 { 0.6pt + muted } else { 0.4pt + rgb("#dfe3e8") }),
    table.header(..item.columns.map(column => text(muted, weight: "bold", column.header))),
    ..item.rows.map(row => row.zip(item.columns).map(pair => table.cell(breakable: item.long, cell(..pair)))).join(),
    ..if item.rows.len() == 0 { (table.cell(colspan: item.columns.len(), align: left)[None.],) },
  )
  if item.note != "" { block(above: 6pt, text(7.5pt, muted, prose(item.note))) }
})

#let chart(item) = block(above: 14pt, breakable: false, {
  caption(item.caption)
  image(bytes(item.svg), format: "svg", width: item.width_pt * 1pt, alt: item.caption)
})

#v(20pt)
#text(11pt, muted, report.owner)

#text(24pt, weight: "bold", report.title)

#text(12pt, report.dateline)

#text(9.5pt, muted, report.edition)
#if report.revisions != none { callout(report.revisions) }
#v(8pt)
#block(width: 60%, outline(title: [Contents]))
#pagebreak()

#for section in report.sections {
  heading(section.title)
  for item in section.blocks {
    if item.kind == "table" { listing(item) }
    else if item.kind == "chart" { chart(item) }
    else if item.kind == "callout" { callout(item) }
    else { block(above: 11pt, par(prose(item.text))) }
  }
}

#block(above: 20pt, breakable: false, {
  heading[Sign-off]
  table(
    columns: (1fr, 2fr, 2fr, 2fr, 1fr),
    rows: (auto, 28pt),
    align: horizon,
    stroke: 0.5pt + muted,
    table.header(..([], [Name], [Position], [Signature], [Date]).map(strong)),
    ..([Prepared by], [Reviewed by], [Approved by]).map(role => (role, [], [], [], [])).join(),
  )
})
