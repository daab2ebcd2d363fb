// Unpacks what packing.py stored. Spectra stay packed until one is opened.

async function unpack(id) {
  const text = atob(document.getElementById(id).textContent);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")));
}

/** Rows that read their values from the columns, so that none is copied. Names with `_` first are the page's own. */
function rowsOf(columns) {
  function Row(id) {
    this.id = id;
  }
  for (const [name, values] of Object.entries(columns)) {
    Object.defineProperty(Row.prototype, name, {
      get() {
        return values[this.id];
      },
    });
  }
  return columns.q_value.map((_, id) => new Row(id));
}

const report = await (await unpack("contents")).json();
const { format, search, structure } = report;
const tables = Object.fromEntries(Object.entries(report.tables).map(([name, columns]) => [name, rowsOf(columns)]));

/** What the controls in the header say. */
const chosen = { fdr: search.fdr, decoys: false, contaminants: false, names: "gene" };
const passes = (row, fdr = chosen.fdr) => row.q_value <= fdr;
const isHidden = (row) => row.contaminant && !chosen.contaminants;
const accepted = (rows, fdr = chosen.fdr) =>
  rows.filter((row) => row.decoys === 0 && passes(row, fdr) && !isHidden(row));
const atFdr = () => (chosen.fdr < 1 ? `at ${percent(chosen.fdr)} FDR` : "at any FDR");
const crossLinks = tables.matches.filter((match) => match.type === "cross-link");

async function unpackColumns(id) {
  const bytes = new Uint8Array(await (await unpack(id)).arrayBuffer());
  const numbers = new Uint32Array(bytes.length / 4);
  bytes.forEach((byte, at) => {
    numbers[at % numbers.length] |= byte << (8 * Math.floor(at / numbers.length));
  });
  let start = 1 + numbers[0];
  return Array.from(numbers.subarray(1, start), (length) => numbers.subarray(start, (start += length)));
}

function massesOf(steps) {
  let sum = 0;
  return steps.map((step) => (sum += step % 2 ? -(step - 1) / 2 : step / 2) / format.stepsPerDa);
}

/** The peaks and ions of a match, in the order of annotated.py. Intensities are shares of the highest. */
async function spectrumOf(match) {
  const place = match._spectrum % format.spectraABlock;
  const [peakCounts, ionCounts, mzSteps, intensitySteps, mergedFlags, massSteps, ionPeaks, chains, ...fields] =
    await unpackColumns(`spectra-${Math.floor(match._spectrum / format.spectraABlock)}`);
  const own = (column, counts) => {
    const start = counts.subarray(0, place).reduce((a, b) => a + b, 0);
    return Array.from(column.subarray(start, start + counts[place]));
  };
  const intensities = own(intensitySteps, peakCounts).map((step) => (step / format.intensitySteps) ** 2);
  const merged = own(mergedFlags, peakCounts);
  const peaks = massesOf(own(mzSteps, peakCounts)).map((mz, at) => ({
    mz,
    intensity: intensities[at],
    isMerged: merged[at] === 1,
    ions: [],
  }));
  const [ownPeaks, ownChains, ...ownFields] = [ionPeaks, chains, ...fields].map((column) => own(column, ionCounts));
  const ions = massesOf(own(massSteps, ionCounts)).map((massDa, at) => {
    const ion = Object.fromEntries(format.ionFields.map((name, field) => [name, ownFields[field][at]]));
    const mz = massDa / ion.charge + format.protonDa;
    Object.assign(ion, { chain: ownChains[at], mz, peak: peaks[ownPeaks[at] - 1] });
    ion.peak?.ions.push(ion);
    return ion;
  });
  return { peaks, ions };
}
