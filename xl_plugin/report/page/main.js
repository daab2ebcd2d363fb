// The header, and which view the address names. Every view has an address, so the browser's Back button works.

const VIEWS = {
  overview: { title: "Overview", draw: overviewView },
  proteins: { title: "Protein pairs", draw: proteinsView },
  residues: { title: "Residue pairs", draw: residuesView },
  matches: { title: "Spectra", draw: matchesView },
  spectrum: { under: "matches", draw: spectrumView },
  network: { title: "Network", draw: networkView },
  contacts: { title: "Contact map", draw: contactsView },
  ...(structure && { structure: { title: "Structure", draw: structureView } }),
  ...(search.runs.length > 1 && { runs: { title: "Runs", draw: runsView } }),
};
const USUAL_FDRS = [0.001, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 1];
const NAMINGS = { gene: "genes", entry: "entry names", accession: "accessions" };
const main = document.querySelector("main");
let latestDrawing = 0;

async function drawView() {
  const [asked, query] = location.hash.slice(1).split("?");
  const name = Object.hasOwn(VIEWS, asked) ? asked : "overview";
  const drawing = ++latestDrawing;
  const content = await VIEWS[name].draw(new URLSearchParams(query));
  if (drawing !== latestDrawing) return;
  const focused = main.contains(document.activeElement) && document.activeElement;
  forgetPlots(main);
  refill(main, content);
  main.dataset.view = name;
  if (focused) (document.getElementById(focused.id) ?? main).focus({ preventScroll: true });
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash === `#${VIEWS[name].under ?? name}` ? "page" : null;
  }
}

function fillHeader() {
  const subject = search.runs.length === 1 ? search.runs[0].file : counted(search.runs.length, "run");
  const spectra = counted(sum(search.runs.map((run) => run.searched)), "spectrum", "spectra");
  document.title = `Cross-link report: ${subject}`;
  refill(
    document.getElementById("subject"),
    [subject, spectra, search.linkers.map(({ name }) => name).join(", ")].join(" · "),
  );
  refill(
    document.querySelector("nav"),
    Object.entries(VIEWS).map(([name, { title }]) => title && html("a", { href: `#${name}` }, title)),
  );
  const rates = [...new Set([...USUAL_FDRS, search.fdr])].sort((a, b) => a - b);
  const choosing = (name, read) => ({
    autocomplete: "off",
    onchange(event) {
      chosen[name] = read(event.target);
      drawView();
    },
  });
  filled(
    document.getElementById("fdr"),
    choosing("fdr", ({ value }) => Number(value)),
    rates.map((fdr) => html("option", { value: fdr, selected: fdr === chosen.fdr }, fdr < 1 ? percent(fdr) : "any")),
  );
  for (const name of ["decoys", "contaminants"]) {
    filled(
      document.getElementById(name),
      choosing(name, ({ checked }) => checked),
      [],
    );
  }
  document.getElementById("contamination").hidden = !tables.matches.some((match) => match.contaminant);
  filled(
    document.getElementById("names"),
    choosing("names", ({ value }) => value),
    Object.entries(NAMINGS).map(([value, text]) => html("option", { value }, text)),
  );
  document.getElementById("naming").hidden = report.proteins.every(({ names }) => names.gene === names.accession);
  // Figures take the height that the header leaves.
  const header = document.querySelector("header");
  new ResizeObserver(() => main.style.setProperty("--header", `${header.offsetHeight}px`)).observe(header);
}

fillHeader();
addEventListener("hashchange", () => drawView().then(() => scrollTo(0, 0)));
await drawView();
performance.mark("first view");
