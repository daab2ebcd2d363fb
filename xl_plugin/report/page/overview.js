// The first view: how much was found, how well the search behaved, and how it was set.

const LEVELS = [
  {
    title: "Spectrum matches",
    label: "cross-linked spectra",
    rows: crossLinks,
    href: "#matches",
    colour: COLOURS.blue,
  },
  { title: "Peptide pairs", label: "peptide pairs", rows: tables.peptides, colour: COLOURS.sky },
  { title: "Residue pairs", label: "residue pairs", rows: tables.residues, href: "#residues", colour: COLOURS.green },
  { title: "Protein pairs", label: "protein pairs", rows: tables.proteins, href: "#proteins", colour: COLOURS.yellow },
];
const ofKind = (rows, kind) => rows.filter((row) => isOfKind(row, kind));

function levelTile({ label, rows, href }) {
  const found = accepted(rows);
  const parts = LINK_CLASSES.map((kind) => [ofKind(found, kind).length, kind]).filter(([count]) => count);
  const copies = ofKind(found, HOMO_OLIGOMER).length;
  const detail =
    parts.map(([count, kind]) => `${whole(count)} ${kind}`).join(" · ") +
    (copies ? `; ${whole(copies)} of them ${HOMO_OLIGOMER}` : "");
  return tile(whole(found.length), label, detail || `none ${atFdr()}`, href);
}

function countsCard() {
  const rates = [...new Set([0.01, 0.05, chosen.fdr])].sort((a, b) => a - b);
  const line = (name, rows, kind) =>
    Object.assign([name, ...rates.map((fdr) => whole(accepted(rows, fdr).length))], { kind });
  const kindLines = (rows, kinds, style) =>
    kinds
      .map((kind) => [kind, ofKind(rows, kind)])
      .filter(([, own]) => own.length)
      .map(([kind, own]) => line(kind, own, style));
  const headings = (first) => [first, ...rates.map((fdr) => (fdr < 1 ? percent(fdr) : "any"))];
  const spectra = [
    line("cross-link", crossLinks, "total"),
    ...kindLines(crossLinks, LINK_CLASSES, "part"),
    ...kindLines(tables.matches, OTHER_TYPES),
  ];
  const pairs = ({ title, rows }) =>
    plainTable(headings(title), [line("all", rows, "total"), ...kindLines(rows, LINK_CLASSES, "part")], 1);
  return card(
    "Accepted targets, by FDR",
    hint(
      "Each level and kind has an FDR of its own. Inter links join two proteins, intra links lie within one, " +
        "and self links join two copies of a peptide. A homo-oligomer link joins peptides that are the same, " +
        "overlap, or are light and heavy, so it needs two copies of the protein.",
    ),
    html("div", { class: "columns counts" }, plainTable(headings("Spectra"), spectra, 1), LEVELS.slice(1).map(pairs)),
  );
}

function scorePlot() {
  const width = binWidth(crossLinks.map((match) => match.score));
  const [targets, ...decoys] = [
    ["Target", COLOURS.sky],
    ["One decoy", COLOURS.orange],
    ["Two decoys", COLOURS.ink],
  ].map(([name, colour], count) =>
    histogram(
      name,
      colour,
      crossLinks.filter((match) => match.decoys === count && !isHidden(match)).map((match) => match.score),
      width,
    ),
  );
  return plot([targets, ...decoys.map((bars) => outline(bars, width))], "Score", "Cross-linked spectra");
}

function fdrPlot() {
  const highest = chosen.fdr < 1 ? Math.max(0.1, chosen.fdr) : 1;
  const traces = LEVELS.map(({ title, rows, colour }) => {
    const counts = new Map([[0, 0]]);
    const qValues = Float64Array.from(accepted(rows, highest), (row) => row.q_value).sort();
    qValues.forEach((q, at) => counts.set(q * 100, at + 1));
    counts.set(highest * 100, qValues.length);
    const line = { shape: "hv", color: colour, width: 2 };
    return {
      type: "scatter",
      mode: "lines",
      name: title.split(" ")[0],
      x: [...counts.keys()],
      y: [...counts.values()],
      line,
    };
  });
  return plot(traces, "FDR, %", "Accepted", { shapes: [verticalLine(chosen.fdr * 100)] });
}

function errorCard(title, column, matches, remark) {
  const errors = matches
    .map((match) => match[column])
    .filter((error) => error != null)
    .sort((a, b) => a - b);
  const median = errors.length ? ` Median ${signed(errors[errors.length >> 1], 1)} ppm.` : "";
  const bars = histogram("Matches", COLOURS.blue, errors, binWidth(errors));
  return card(title, hint(remark + median), plot([bars], "Error, ppm", "Matches", { shapes: [verticalLine(0)] }));
}

function chargePlot(matches) {
  const bars = (name, colour, rows) => {
    const counts = histogram(
      name,
      colour,
      rows.map((match) => match.charge),
      1,
    );
    return { ...counts, x: counts.x.map(Math.floor) };
  };
  return plot(
    [
      bars("Cross-links", COLOURS.blue, ofKind(matches, "cross-link")),
      bars(
        "Other matches",
        COLOURS.grey,
        matches.filter((match) => match.type !== "cross-link"),
      ),
    ],
    "Precursor charge",
    "Matches",
    { barmode: "group", bargap: 0.25, xaxis: { dtick: 1, ticksuffix: "+" } },
  );
}

function searchCard() {
  const settings = search.settings.map(([key, value, isChanged]) =>
    Object.assign([`-${key}`, value], { kind: isChanged && "total" }),
  );
  const runs = search.runs.map(({ file, searched, skipped }) => [
    file,
    whole(searched),
    Object.entries(skipped)
      .map(([why, count]) => `${whole(count)}: ${why}`)
      .join("; ") || "none",
  ]);
  const changed = settings.filter((row) => row.kind);
  return card(
    "The search",
    facts([
      ["Engine", search.isOurs ? "XLPairSearch" : "OpenPepXL"],
      ["Linker", search.linkers.map(({ name, massDa }) => `${name}, ${signed(massDa, 4)} Da`).join("; ")],
      ["Proteins", search.databases.join(", ")],
      search.scoreName && ["Ranked by", search.scoreName],
      ...changed,
    ]),
    plainTable(["Spectrum file", search.isOurs ? "Searched" : "Matched", "Skipped"], runs, Infinity, "wrapping runs"),
    search.isOurs &&
      html(
        "details",
        {},
        html("summary", {}, "All settings, with the changed ones in bold"),
        plainTable(["Setting", "Value"], settings, Infinity, "wrapping"),
      ),
  );
}

function overviewView() {
  const matches = accepted(tables.matches);
  const notes = present([hiddenRemark(tables.matches, "accepted match", "accepted matches"), report.notes]);
  return [
    html("div", { class: "tiles" }, LEVELS.map(levelTile)),
    notes.map((note) => html("p", { class: "note" }, note)),
    html(
      "div",
      { class: "columns wide" },
      card("Target and decoy scores", hint("Decoys show where chance matches lie."), scorePlot()),
      card("Cross-links against FDR", hint("What each rate would accept, at each level."), fdrPlot()),
    ),
    html(
      "div",
      { class: "columns" },
      errorCard("Precursor mass error", "precursor_error_ppm", matches, "Accepted matches."),
      errorCard(
        "Fragment mass error",
        "fragment_error_ppm",
        matches,
        `Mean per match${search.isOurs ? ", recalibrated" : ""}.`,
      ),
      card("Charges", hint("Accepted matches."), chargePlot(matches)),
    ),
    countsCard(),
    searchCard(),
  ];
}
