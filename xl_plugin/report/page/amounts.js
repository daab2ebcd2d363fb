// Peak areas and ratios. A match has them under their own names, and a pair under one name for each run.

const significant = (value) => value.toLocaleString("en", { maximumSignificantDigits: 3 });

/** Between two middle values it takes their geometric mean, as suits ratios. */
function middle(values) {
  const ordered = values.toSorted((a, b) => a - b);
  return Math.sqrt(ordered[(ordered.length - 1) >> 1] * ordered[ordered.length >> 1]);
}

const AMOUNTS = [
  {
    title: "Area",
    column: "area",
    prefix: format.areaPrefix,
    show: (area) => area.toExponential(1).replace("+", ""),
    join: sum,
    meaning: "The MS1 peak area. For a pair, that of all its peaks, forms and runs together.",
  },
  {
    title: "Heavy/light",
    column: "heavy_to_light",
    prefix: format.ratioPrefix,
    show: significant,
    join: middle,
    meaning: "The heavy form's peak area over the light one's. For a pair, the median of its runs.",
  },
  {
    title: "Mixed",
    prefix: format.mixedSharePrefix,
    show: certainty,
    join: middle,
    meaning: "The share of the area that has one light and one heavy peptide. It is the median of the runs.",
  },
];

/** The runs' names and values, where the pair has one. */
const byRun = (pair, { prefix }, runs = search.runs) =>
  runs.map(({ name }) => [name, pair[prefix + name]]).filter(([, value]) => value != null);

function joinedAmount(pair, amount, runs) {
  const values = byRun(pair, amount, runs).map(([, value]) => value);
  return values.length ? amount.join(values) : null;
}

/** The columns of those amounts that any of the rows has. */
function amountColumns(rows) {
  return AMOUNTS.map((amount) => {
    const value = (row) => row[amount.column] ?? joinedAmount(row, amount);
    const title = (row) =>
      byRun(row, amount)
        .map(([name, own]) => `${name}: ${amount.show(own)}`)
        .join("\n");
    const cell = (row) => value(row) != null && html("span", { title: title(row) || null }, amount.show(value(row)));
    return { title: amount.title, meaning: amount.meaning, number: true, falling: true, value, cell };
  }).filter(({ value }) => rows.some((row) => value(row) != null));
}

function amountFacts(match) {
  const [{ show }] = AMOUNTS;
  const forms = ["light", "mixed", "heavy"].filter((form) => match[`area_${form}`] != null);
  const minutes = [match.peak_start_seconds, match.peak_end_seconds].map((seconds) => fixed(seconds / 60, 1));
  return [
    match.area != null && ["Area", `${show(match.area)}, ${minutes.join("–")} min`],
    forms.length > 0 && ["Forms", forms.map((form) => `${form} ${show(match[`area_${form}`])}`).join(", ")],
    match.heavy_to_light != null && ["Heavy/light", significant(match.heavy_to_light)],
  ];
}
