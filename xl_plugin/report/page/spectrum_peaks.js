// What each peak of a spectrum is, and what it is called.

const VARIANTS = {
  "+1 isotope": { label: "+i", shiftDa: format.isotopeStepDa },
  "-H2O": { label: "−H₂O", shiftDa: -format.waterDa },
  "-NH3": { label: "−NH₃", shiftDa: -format.ammoniaDa },
  "-CO": { label: "−CO", shiftDa: format.seriesShiftsDa.a },
};
const PRECURSOR_ISOTOPES = 7;

const variantOf = (ion) =>
  VARIANTS[format.variants[ion.variant]] ?? { label: format.variants[ion.variant], shiftDa: 0 };
const hasStub = (ion) => ion.cargo >= format.firstStub;
const stubName = (massDa) => `[${massDa < -0.5 ? "−" : "+"}${Math.abs(Math.round(massDa))}]`;

/** What an ion weighs beyond its residues. Its `cargo` does not say which end of the linker it holds. */
function stubMassDa(ion, match) {
  const { peptide, placed } = chainsOf(match)[ion.chain];
  const holds = (place) => isWhole(ion) || place <= ion.bond === holdsNTerminus(ion);
  const plainDa =
    sum([...peptide].filter((_, at) => holds(at + 1)).map((letter) => format.residuesDa[letter] ?? 0)) +
    sum(placed.filter(({ place }) => holds(place)).map(({ massDa }) => massDa)) +
    (holdsNTerminus(ion) ? 0 : format.waterDa) +
    (format.seriesShiftsDa[seriesOf(ion)] ?? 0);
  return (ion.mz - format.protonDa) * ion.charge - plainDa - variantOf(ion).shiftDa;
}

/** Such as "αy7*": the peptide, series and number, and what else the fragment carries. */
function ionName(ion, match) {
  const length = (ion.chain ? match.peptide_b : match.peptide_a).length;
  const stem = isWhole(ion) ? "" : seriesOf(ion) + (holdsNTerminus(ion) ? ion.bond : length - ion.bond);
  const holdsLink = match.site_a != null && holdsNTerminus(ion) === (ion.linear_side === 1);
  const link = hasStub(ion) ? stubName(stubMassDa(ion, match)) : holdsLink ? "*" : "";
  return CHAIN_LETTERS[ion.chain] + stem + link + variantOf(ion).label;
}

const sourceName = (source, match) => source.name ?? ionName(source, match);
const errorOf = (ion) => (search.fragmentUnit === "ppm" ? (ion.peak.mz / ion.mz - 1) * 1e6 : ion.peak.mz - ion.mz);
const errorText = (ion) => signed(errorOf(ion), search.fragmentUnit === "ppm" ? 1 : 3);

function nearestPeak(peaks, mz) {
  const toleranceMz = search.fragmentTolerance * (search.fragmentUnit === "ppm" ? mz * 1e-6 : 1);
  return peaks
    .filter((peak) => Math.abs(peak.mz - mz) <= toleranceMz)
    .sort((a, b) => Math.abs(a.mz - mz) - Math.abs(b.mz - mz))[0];
}

/** The unbroken precursor: as it is, after a loss, and with charges that electrons took away. */
function precursorForms(match) {
  const { charge } = match;
  const massDa = match.calculated_mass_da + charge * format.protonDa;
  const lost = ({ label, shiftDa }) => ({
    name: `precursor${label}`,
    mz: (massDa + shiftDa) / charge,
    charge,
    variant: 1,
  });
  return [
    { name: "precursor", mz: massDa / charge, charge, variant: 0 },
    lost(VARIANTS["-H2O"]),
    lost(VARIANTS["-NH3"]),
    ...range(charge - 1).map((at) => ({ name: "precursor", mz: massDa / (at + 1), charge: at + 1, variant: 1 })),
  ];
}

/** Gives peaks a `source`: the plainest ion that they match or are an isotope of, or a form of the precursor. */
function explainPeaks(match, peaks) {
  const matched = peaks.filter((peak) => peak.ions.length);
  for (const peak of matched) peak.source = peak.ions.reduce((a, b) => (b.variant < a.variant ? b : a));
  // Only peaks that the search itself merged into another can be isotopes, so that a neighbour is not coloured by chance.
  const merged = peaks.filter((peak) => peak.isMerged);
  for (const { source, mz } of matched) {
    const following = (lastMz) => nearestPeak(merged, lastMz + format.isotopeStepDa / source.charge);
    for (let peak = following(mz); peak && !peak.source; peak = following(peak.mz)) peak.source = source;
  }
  const { fragmentOffsetPpm } = search.runs.find(({ name }) => name === match.run);
  for (const form of precursorForms(match)) {
    const free = peaks.filter((peak) => !peak.source);
    const mzOf = (step) => (form.mz + (step * format.isotopeStepDa) / form.charge) * (1 + fragmentOffsetPpm * 1e-6);
    const own = new Set(present(range(PRECURSOR_ISOTOPES).map((step) => nearestPeak(free, mzOf(step)))));
    // A lone peak is evidence only where the precursor is known to lie.
    if (own.size > form.variant) for (const peak of own) peak.source = form;
  }
}
