// The contact map: the residue pairs of one protein or two, over the structure's own contacts.

const CONTACT_ANGSTROM = 10;
const MOST_CELLS = 700;
const LISTED_PAIRS = 100;
const GROUNDS = { unresolved: "#faf5ea", far: "#fff", near: "#d5dae0", contact: "#5b6673" };
const reachesAngstrom = [...new Set(search.linkers.map(({ reach }) => reach).filter(Boolean))];
const contacts = { query: "" };

const apart = (a, b) => Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2);
const centreOf = (points) => range(3).map((axis) => sum(points.map((point) => point[axis])) / points.length);

/** Each copy of a protein in the structure, with the sphere that holds it. */
function copiesOf({ protein }) {
  return (structure?.placements ?? [])
    .filter(({ accession }) => accession === protein.accession)
    .map(({ chain, places, positions }) => {
      const points = places.map((place) => structure.chains[chain].trace[place]);
      const centre = centreOf(points);
      return { points, positions, centre, radius: largest(points.map((point) => apart(point, centre))) };
    });
}

/** A heat map of places in GROUNDS, from the closest copies. In long proteins a cell spans several residues. */
function contactTrace(across, down) {
  const [copiesAcross, copiesDown] = [across, down].map(copiesOf);
  if (!copiesAcross.length || !copiesDown.length) return null;
  const reach = largest(reachesAngstrom, CONTACT_ANGSTROM);
  const [dx, dy] = [across, down].map(({ length }) => Math.ceil(length / MOST_CELLS));
  const cellsOf = ({ positions }, step) => positions.map((position) => Math.floor((position - 1) / step));
  const [columns, rows] = [
    [copiesAcross, dx],
    [copiesDown, dy],
  ].map(([copies, step]) => new Set(copies.flatMap((copy) => cellsOf(copy, step))));
  const z = range(Math.ceil(down.length / dy)).map((row) =>
    range(Math.ceil(across.length / dx)).map((column) => Number(rows.has(row) && columns.has(column))),
  );
  for (const a of copiesAcross) {
    for (const b of copiesDown.filter((copy) => apart(a.centre, copy.centre) < a.radius + copy.radius + reach)) {
      const [cellsA, cellsB] = [cellsOf(a, dx), cellsOf(b, dy)];
      b.points.forEach((point, atB) => {
        const row = z[cellsB[atB]];
        for (let atA = 0; atA < cellsA.length; atA++) {
          const length = apart(a.points[atA], point);
          if (length <= reach) row[cellsA[atA]] = Math.max(row[cellsA[atA]], length <= CONTACT_ANGSTROM ? 3 : 2);
        }
      });
    }
  }
  const colorscale = Object.values(GROUNDS).map((colour, at) => [at / 3, colour]);
  return {
    type: "heatmap",
    z,
    x0: (dx + 1) / 2,
    dx,
    y0: (dy + 1) / 2,
    dy,
    zmin: 0,
    zmax: 3,
    colorscale,
    showscale: false,
    hoverinfo: "skip",
  };
}

function contactMap({ a, b, links }) {
  const [across, down] = a.length < b.length ? [b, a] : [a, b];
  const ground = contactTrace(across, down);
  const colouring = ground ? "distance" : "kind";
  // Within one protein a link shows on both sides of the diagonal.
  const points = links.flatMap(({ pair, ends }) =>
    [ends, [...ends].reverse()]
      .filter(([first]) => first.node === across)
      .map(([x, y]) => ({ pair, x: x.position, y: y.position })),
  );
  const dots = [...grouped(points, ({ pair }) => linkClass(pair, colouring))].map(([name, own]) => ({
    type: "scatter",
    mode: "markers",
    name,
    x: own.map(({ x }) => x),
    y: own.map(({ y }) => y),
    customdata: own.map(({ pair }) => pair.id),
    text: own.map(({ pair }) => plotText(linkText(pair))),
    hoverinfo: "text",
    cliponaxis: false,
    marker: {
      color: LINK_COLOURS[colouring][name],
      size: own.map(({ pair }) => 6 + 2 * lineWidth(pair.spectra)),
      opacity: 1,
      line: { color: name === "no distance" ? COLOURS.ink : "#fff", width: 1 },
    },
  }));
  const grounds = [
    [`Cα within ${CONTACT_ANGSTROM} Å`, GROUNDS.contact],
    reachesAngstrom.length > 0 && [`Cα within ${largest(reachesAngstrom)} Å`, GROUNDS.near],
    ["not resolved", GROUNDS.unresolved],
  ];
  const swatches = (ground ? grounds.filter(Boolean) : []).map(([name, color]) => ({
    type: "scatter",
    mode: "markers",
    name,
    x: [null],
    y: [null],
    marker: { color, symbol: "square", size: 14, line: { color: COLOURS.grey, width: 1 } },
  }));
  const axis = ({ protein, length }) => ({
    ...plotAxis(`${protein.name}, residue`),
    range: [0.5, length + 0.5],
    showgrid: !ground,
    showline: true,
    mirror: true,
    ticks: "outside",
    constrain: "domain",
  });
  const diagonal = {
    type: "line",
    x0: 1,
    y0: 1,
    x1: a.length,
    y1: a.length,
    layer: "below",
    line: { color: COLOURS.grey, width: 1 },
  };
  const element = html("div", {
    class: "plot fill",
    role: "img",
    "aria-label": `Contact map of ${edgeName({ a, b })}`,
  });
  return onSize(element, (width, height) => {
    const isWide = width > 700;
    // A square map keeps its key beside it.
    const side = a === b && isWide ? Math.max((width - height - 140) / 2, 0) : 0;
    const layout = {
      font: { family: FIGURE_FONT, size: 13, color: COLOURS.ink },
      margin: { l: 64 + side, r: isWide ? 160 + side : 12, t: 24, b: 48 },
      showlegend: true,
      legend: { itemsizing: "constant", ...(!isWide && { orientation: "h", y: 1, yanchor: "bottom" }) },
      hovermode: "closest",
      xaxis: axis(across),
      yaxis: { ...axis(down), ...(a === b && { scaleanchor: "x" }) },
      shapes: a === b && !ground ? [diagonal] : [],
    };
    const click = ({ points: [{ customdata }] }) => (location.hash = toMatches(tables.residues[customdata]));
    drawPlot(element, present([ground, dots, swatches]), layout, { displayModeBar: true }, { click });
  });
}

function contactsView(parameters) {
  const { nodes, edges } = linkGraph();
  const ranked = edges.filter(({ links }) => links.length).sort((a, b) => b.links.length - a.links.length);
  const asked = tables.proteins[parameters.get("proteins")];
  const isAsked = ({ pairs, links }) =>
    pairs.includes(asked) || links.some(({ pair }) => proteinPairOf.get(pair.id) === asked);
  const shown = asked ? ranked.find(isAsked) : ranked[0];
  const list = html("div");
  function fillList(query) {
    contacts.query = query;
    const found = nodesNamed(nodes, query);
    const wanted = ranked.filter(({ a, b }) => !query.trim() || found.has(a) || found.has(b));
    const rows = wanted.slice(0, LISTED_PAIRS).map((edge) => {
      const link = html("a", { href: toContacts(proteinPairOf.get(edge.links[0].pair.id)) }, clipped(edgeName(edge)));
      return Object.assign([link, whole(edge.links.length)], { kind: edge === shown && "chosen" });
    });
    const more = wanted.length - rows.length;
    refill(
      list,
      plainTable(["Protein or pair", "Links"], rows, 1),
      more > 0 && hint(`Search to find ${whole(more)} more.`),
    );
  }
  fillList(contacts.query);
  const lacking = shown && structure && [shown.a, shown.b].find((node) => !copiesOf(node).length);
  return stage(
    shown
      ? [
          toolbar(
            html("h2", {}, edgeName(shown)),
            html("a", { href: toResidues(shown.pair) }, `${counted(shown.links.length, "residue pair")} ${atFdr()}`),
            lacking && hint(`${lacking.protein.name} is not in the structure.`),
          ),
          contactMap(shown),
        ]
      : empty(`No residue pair${asked ? ` of ${proteinPairName(asked)}` : ""} is accepted ${atFdr()}.`),
    [
      html("h2", {}, "Contact map"),
      hint("Click a link to see its spectra. Larger dots have more. Drag to zoom."),
      filterBox(contacts.query, "Find genes or proteins", fillList),
      list,
    ],
  );
}
