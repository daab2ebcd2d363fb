// The three tables, and how they lead into one another: protein pair, residue pair, match, spectrum.

const numberColumn = (title, name, show, falling = false) => ({
  title,
  number: true,
  falling,
  value: (row) => row[name],
  cell: (row) => show(row[name]),
});
const linkColumn = (title, value, href, text = (row) => whole(value(row))) => ({
  title,
  number: true,
  falling: true,
  value,
  cell: (row) => html("a", { href: href(row) }, text(row)),
});
const proteinColumn = (title, side) => ({
  title,
  value: (row) => groupName(row[`proteins_${side}`]),
  cell: (row) => clipped(groupName(row[`proteins_${side}`]), groupTitle(row[`proteins_${side}`])),
});
const residueColumn = (title, side) => ({
  title,
  value: (row) => firstPosition(row, side),
  cell: (row) => residueName(row, side),
});
const KIND_COLUMN = {
  title: "Kind",
  value: (row) => row.fdr_class,
  cell: (row) => [
    tag(row.fdr_class),
    row.homo_oligomer && [" ", tag(HOMO_OLIGOMER)],
    row.contaminant && [" ", tag("contaminant")],
    row.decoys > 0 && [" ", tag("decoy")],
  ],
};
const LABEL_COLUMN = {
  title: "Label",
  value: (match) => `${match.label_a} ${match.label_b}`,
  cell: (match) => lines(chainsOf(match).map(({ label }) => label || "–")),
};
const CONFIDENCE_COLUMNS = [
  numberColumn("Score", "score", (score) => fixed(score, 2), true),
  {
    ...numberColumn("q-value", "q_value", chance),
    meaning: "The lowest FDR at which the row is accepted. 0 only says that no false match was seen above it.",
  },
];
const DISTANCE_COLUMN = {
  ...numberColumn("Distance", "distance_angstrom", null, true),
  cell(row) {
    const link = structure.links[row.id];
    if (!link) return row.why_no_distance && html("span", { class: "hint reason" }, row.why_no_distance);
    const text = `${fixed(row.distance_angstrom, 1)} Å`;
    return html("span", { title: link.atoms.join(" – ") }, link.tooLong ? tag(`▲ ${text}`, "long") : text);
  },
};

const residuesByProteinPair = tables.proteins.map(() => new Set());
for (const match of crossLinks) residuesByProteinPair[match._protein_pair].add(tables.residues[match._residue_pair]);

const toResidues = (pair) => `#residues?proteins=${pair.id}`;
const toMatches = (pair) => `#matches?residues=${pair.id}`;
const toContacts = (pair) => `#contacts?proteins=${pair.id}`;
const toSpectrum = (match) => `#spectrum?match=${match.id}`;
const lines = (items) => items.map((item) => html("div", {}, item));

function describedProteinColumn(title, side) {
  const column = proteinColumn(title, side);
  const description = (row) =>
    html("span", { class: "hint" }, clipped(firstProtein(row[`proteins_${side}`]).description));
  return { ...column, cell: (row) => lines([column.cell(row), description(row)]) };
}

const PROTEIN_PAIRS = {
  name: "proteins",
  file: "protein_pairs",
  nouns: ["protein pair"],
  sortBy: "Score",
  leads: toResidues,
  prompt: "Filter by gene, protein or description",
  columns: [
    describedProteinColumn("Protein A", "a"),
    describedProteinColumn("Protein B", "b"),
    KIND_COLUMN,
    linkColumn(
      "Residue pairs",
      (pair) => [...residuesByProteinPair[pair.id]].filter((one) => passes(one)).length,
      toResidues,
    ),
    linkColumn(
      "Spectra",
      (pair) => pair.spectra,
      (pair) => `#matches?proteins=${pair.id}`,
    ),
    ...amountColumns(tables.proteins),
    ...CONFIDENCE_COLUMNS,
  ],
};

const RESIDUE_PAIRS = {
  name: "residues",
  file: "residue_pairs",
  nouns: ["residue pair"],
  sortBy: "Score",
  leads: toMatches,
  prompt: "Filter by gene, protein, residue or peptide",
  columns: [
    proteinColumn("Protein A", "a"),
    residueColumn("Residue A", "a"),
    proteinColumn("Protein B", "b"),
    residueColumn("Residue B", "b"),
    KIND_COLUMN,
    ...(structure ? [DISTANCE_COLUMN] : []),
    linkColumn("Spectra", (pair) => pair.spectra, toMatches),
    ...amountColumns(tables.residues),
    numberColumn("Site certainty", "site_probability", certainty, true),
    ...CONFIDENCE_COLUMNS,
  ],
};

const MATCHES = {
  name: "matches",
  file: "matches",
  nouns: ["match", "matches"],
  sortBy: "Score",
  leads: toSpectrum,
  prompt: "Filter by peptide, gene, protein, run or scan",
  columns: [
    {
      title: "Spectrum",
      value: (match) => `${match.run} ${match.scan}`,
      cell: (match) =>
        lines([
          html("a", { href: toSpectrum(match) }, `Scan ${match.scan}`),
          html("span", { class: "hint" }, clipped(match.run), match._spectrum < 0 && " · spectrum left out"),
        ]),
    },
    {
      title: "Peptides",
      value: (match) => match.peptide_a,
      cell: (match) => lines(chainsOf(match).map(peptideElement)),
    },
    {
      title: "Proteins",
      value: (match) => groupName(match.proteins_a),
      cell: (match) =>
        lines(
          (match.peptide_b || match.site_b ? ["a", "b"] : ["a"]).map((side) =>
            clipped(endName(match, side), groupTitle(match[`proteins_${side}`] || match.proteins_a)),
          ),
        ),
    },
    KIND_COLUMN,
    ...(tables.matches.some((match) => match.label_a || match.label_b) ? [LABEL_COLUMN] : []),
    ...(search.linkers.length > 1 ? [{ title: "Linker", value: (match) => match.linker }] : []),
    ...amountColumns(tables.matches),
    numberColumn("Charge", "charge", (charge) => `${charge}+`),
    numberColumn("Error, ppm", "precursor_error_ppm", (error) => signed(error, 1)),
    ...CONFIDENCE_COLUMNS,
  ],
};

const listable = (rows) => rows.filter((row) => passes(row) && !isHidden(row) && (chosen.decoys || row.decoys === 0));

function hiddenRemark(rows, ...nouns) {
  const { length } = rows.filter((row) => isHidden(row) && row.decoys === 0 && passes(row));
  return length > 0 && `Hidden as contaminants: ${counted(length, ...nouns)}. Tick Contaminants to see them.`;
}

function wholeTable(title, level, advice, firstKind) {
  return card(
    `${title} ${atFdr()}`,
    hint(advice, " ", hiddenRemark(tables[level.name], ...level.nouns)),
    dataTable(level, listable(tables[level.name]), level.name, firstKind),
  );
}

/** All evidence for a pair is shown, since an accepted pair may rest on rows that fail the FDR of their own level. */
function evidenceTable(title, level, rows, ...links) {
  const back = [
    ...present(links),
    html("a", { href: `#${level.name}` }, `All ${level.nouns[1] ?? `${level.nouns[0]}s`}`),
  ];
  return card(
    title,
    hint(
      rows.some((row) => !passes(row)) && `Rows in italics are not accepted ${atFdr()}. `,
      back.map((link, at) => [at > 0 && " · ", link]),
    ),
    dataTable(level, rows, location.hash),
  );
}

function proteinsView() {
  return wholeTable("Protein pairs", PROTEIN_PAIRS, "Choose a pair to see its linked residues.");
}

function residuesView(parameters) {
  const pair = tables.proteins[parameters.get("proteins")];
  if (!pair) return wholeTable("Residue pairs", RESIDUE_PAIRS, "Choose a pair to see the spectra behind it.");
  return evidenceTable(
    `Residue pairs of ${proteinPairName(pair)}`,
    RESIDUE_PAIRS,
    [...residuesByProteinPair[pair.id]],
    pair.decoys === 0 && html("a", { href: toContacts(pair) }, "Contact map"),
  );
}

function matchesView(parameters) {
  const residuePair = tables.residues[parameters.get("residues")];
  const proteinPair = tables.proteins[parameters.get("proteins")];
  if (residuePair) {
    const rows = crossLinks.filter((match) => match._residue_pair === residuePair.id);
    const parent = tables.proteins[rows[0]._protein_pair];
    return evidenceTable(
      `Matches of ${linkName(residuePair)}`,
      MATCHES,
      rows,
      html("a", { href: toResidues(parent) }, `Other links of ${proteinPairName(parent)}`),
    );
  }
  if (proteinPair) {
    const rows = crossLinks.filter((match) => match._protein_pair === proteinPair.id);
    return evidenceTable(`Matches of ${proteinPairName(proteinPair)}`, MATCHES, rows);
  }
  const advice = "Linked residues are marked, and modified ones underlined. Choose a match to see its spectrum.";
  return wholeTable("Spectrum matches", MATCHES, advice, "cross-link");
}
