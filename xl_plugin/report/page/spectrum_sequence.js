// The peptides above a spectrum, with their link and the bonds that matched ions show.

const CHAIN_COLOURS = [COLOURS.blue, COLOURS.orange];
const CHAIN_LETTERS = ["α", "β"];
const ROW_HEIGHT = 66;

const seriesOf = (ion) => format.series[ion.series];
const isWhole = (ion) => seriesOf(ion) === "M";
const holdsNTerminus = (ion) => "abc".includes(seriesOf(ion));

function linkDrawing(match, chains, xOf, yOf) {
  const stroke = { stroke: COLOURS.ink, "stroke-width": 1.8, fill: "none" };
  const [x, y] = [xOf(0, chains[0].sites[0]), yOf(0)];
  const label = (atX, atY, text) => svg("text", { x: atX + 7, y: atY, "font-size": 11, fill: COLOURS.muted }, text);
  switch (match.type) {
    case "cross-link":
      return [
        svg("path", { d: `M${x} ${y + 12}V${yOf(1) - 12}`, ...stroke }),
        label(x, y + ROW_HEIGHT / 2 + 4, match.linker),
      ];
    case "loop-link":
      return [
        svg("path", { d: `M${x} ${y + 12}v18H${xOf(0, chains[0].sites[1])}v-18`, ...stroke }),
        label(x - 7, y + 43, match.linker),
      ];
    case "mono-link":
      return [
        svg("path", { d: `M${x} ${y + 12}v22`, ...stroke }),
        svg("circle", { cx: x, cy: y + 34, r: 3, fill: COLOURS.ink }),
        label(x, y + 38, `${match.linker} ${signed(match.link_mass_da, 2)}`),
      ];
    default:
      return [];
  }
}

/** A flag down and to the left marks an N-terminal ion; one up and to the right, a C-terminal one. */
function cleavageMarks(ions, length, xOf, y, step) {
  const marks = new Map(
    ions.filter((ion) => ion.peak && !isWhole(ion)).map((ion) => [`${ion.bond} ${holdsNTerminus(ion)}`, ion]),
  );
  return [...marks.values()].map((ion) => {
    const [x, way] = [xOf(ion.bond + 0.5), holdsNTerminus(ion) ? 1 : -1];
    const colour = CHAIN_COLOURS[ion.chain];
    return [
      svg("path", {
        d: `M${x} ${y}v${way * 11}l${-way * step * 0.28} ${way * 4}`,
        stroke: colour,
        "stroke-width": 1.5,
        fill: "none",
      }),
      step >= 20 &&
        svg(
          "text",
          { x: x - way * 2, y: y + (way > 0 ? 24 : -18), "font-size": 9, fill: colour, "text-anchor": "middle" },
          way > 0 ? ion.bond : length - ion.bond,
        ),
    ];
  });
}

/** The drawing and its height. The linked residues of a pair stand one above the other. */
function sequenceDrawing(match, ions, width) {
  const chains = chainsOf(match);
  const anchors = chains.map(({ sites }) => sites[0] ?? 1);
  const shifts = anchors.map((anchor) => largest(anchors) - anchor);
  const letters = largest(chains.map(({ peptide }, chain) => shifts[chain] + peptide.length)) + 1;
  const step = Math.min(28, (width - 8) / letters);
  const xOf = (chain, place) => (width - letters * step) / 2 + (shifts[chain] + place + 0.5) * step;
  const yOf = (chain) => 42 + chain * ROW_HEIGHT;
  const size = Math.min(18, step * 0.95);
  const rows = chains.map(({ peptide, sites, label, modifications }, chain) => {
    const text = (place, content, attributes) =>
      svg(
        "text",
        {
          x: xOf(chain, place),
          y: yOf(chain) + size * 0.36,
          "font-size": size,
          "text-anchor": "middle",
          ...attributes,
        },
        content,
      );
    const shiftsDa = new Map();
    for (const { place, massDa } of modifications) shiftsDa.set(place, (shiftsDa.get(place) ?? 0) + massDa);
    return [
      text(0, CHAIN_LETTERS[chain], { fill: CHAIN_COLOURS[chain], "font-weight": "bold" }),
      label && text(0, label, { y: yOf(chain) + 20, "font-size": 10, fill: CHAIN_COLOURS[chain] }),
      sites.map((site) =>
        svg("rect", {
          x: xOf(chain, site) - step * 0.4,
          y: yOf(chain) - 11,
          width: step * 0.8,
          height: 22,
          rx: 4,
          fill: "#ffe9a8",
        }),
      ),
      [...peptide].map((letter, at) =>
        text(at + 1, letter, { fill: COLOURS.ink, "font-weight": sites.includes(at + 1) && "bold" }),
      ),
      [...shiftsDa].map(([place, massDa]) =>
        text(place, signed(massDa, 0), { y: yOf(chain) + (chain ? 36 : -29), "font-size": 10, fill: COLOURS.ink }),
      ),
      cleavageMarks(
        ions.filter((ion) => ion.chain === chain),
        peptide.length,
        (place) => xOf(chain, place),
        yOf(chain),
        step,
      ),
    ];
  });
  return { drawing: svg("g", {}, rows, linkDrawing(match, chains, xOf, yOf)), height: yOf(chains.length - 1) + 46 };
}
