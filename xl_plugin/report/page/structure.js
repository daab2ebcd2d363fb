// The accepted residue pairs as distances in the structure.

const DISTANCE_BIN_ANGSTROM = 2.5;
const MEASURED_PAIRS = { ...RESIDUE_PAIRS, file: "distances", sortBy: "Distance" };

/** Kept while the reader visits other views. */
const modelState = { hidden: new Set(), chosen: null, camera: null };

function distancePlot(pairs) {
  const bars = (name, colour, tooLong) =>
    histogram(
      name,
      colour,
      pairs.filter((pair) => structure.links[pair.id].tooLong === tooLong).map((pair) => pair.distance_angstrom),
      DISTANCE_BIN_ANGSTROM,
    );
  const random = histogram(
    "Random pairs",
    COLOURS.muted,
    structure.random,
    DISTANCE_BIN_ANGSTROM,
    (pairs.length || 1) / structure.random.length,
  );
  return plot(
    [
      bars(reachesAngstrom.length ? "Within reach" : "Links", COLOURS.blue, false),
      bars("Too long", COLOURS.orange, true),
      outline(random, DISTANCE_BIN_ANGSTROM),
    ],
    "Cα–Cα distance, Å",
    "Residue pairs",
    {
      barmode: "stack",
      shapes: reachesAngstrom.map(verticalLine),
      xaxis: { rangemode: "tozero" },
      yaxis: { hoverformat: ".3~r" },
    },
  );
}

function distanceFacts(pairs, all) {
  const lengths = pairs.map((pair) => pair.distance_angstrom).sort((a, b) => a - b);
  const median = (values) =>
    values.length ? `${fixed((values[values.length >> 1] + values[(values.length - 1) >> 1]) / 2, 1)} Å` : "–";
  const share = (count, total) => (total ? certainty(count / total) : "–");
  const within = pairs.filter((pair) => !structure.links[pair.id].tooLong).length;
  const byChance = structure.random.filter((length) => length <= largest(reachesAngstrom)).length;
  const rows = [
    ["Measured", `${whole(pairs.length)} of ${whole(all.length)}`, whole(structure.random.length)],
    reachesAngstrom.length > 0 && [
      `Within ${reachesAngstrom.join(" or ")} Å`,
      share(within, pairs.length),
      share(byChance, structure.random.length),
    ],
    ["Median", median(lengths), median(structure.random)],
  ];
  const lacking = all.filter((pair) => !structure.links[pair.id]);
  return [
    plainTable(["", "Links", "Random"], rows.filter(Boolean), 1),
    [...grouped(lacking, (pair) => pair.why_no_distance)].map(([why, { length }]) =>
      hint(`${whole(length)} without a distance: ${why}.`),
    ),
  ];
}

function chainName(name) {
  const own = structure.placements.filter(({ chain }) => structure.chains[chain].name === name);
  return `${name} ${own.map(({ accession }) => proteins.get(accession).name).join(", ")}`;
}

function chainLegend(draw) {
  const entry = ({ name }, at) => {
    const onchange = ({ target }) => {
      modelState.hidden[target.checked ? "delete" : "add"](name);
      draw();
    };
    return html(
      "label",
      { title: chainName(name) },
      html("input", { type: "checkbox", checked: !modelState.hidden.has(name), onchange }),
      html("i", { style: `background:${traceColour(at)}` }),
      chainName(name),
    );
  };
  return html("div", { class: "chains" }, structure.chains.map(entry));
}

function structureStage(pairs, all) {
  const [readout, chosenLink] = [html("p", { class: "hint readout" }), html("div", { role: "status" })];
  const tell = (pair) => refill(readout, pair && linkText(pair));
  function describe(pair) {
    modelState.chosen = pair;
    refill(
      chosenLink,
      pair
        ? [
            html("h3", {}, linkName(pair)),
            facts([
              ["Distance", DISTANCE_COLUMN.cell(pair)],
              ["Atoms", structure.links[pair.id].atoms.join(" – ")],
              ["Evidence", html("a", { href: toMatches(pair) }, counted(pair.spectra, "spectrum", "spectra"))],
            ]),
          ]
        : hint("Drag to turn, and scroll to zoom. Click a link to see what it joins."),
    );
  }
  const model = structureModel(pairs, modelState, tell, (pair) => {
    describe(pair);
    model.draw();
  });
  describe(pairs.includes(modelState.chosen) ? modelState.chosen : null);
  const counts = [...grouped(pairs, (pair) => linkClass(pair, "distance"))];
  return stage(
    [
      toolbar(
        legend(counts.map(([name, { length }]) => [`${whole(length)} ${name}`, LINK_COLOURS.distance[name]])),
        button("+", () => model.zoomBy(1.4), { class: "end", "aria-label": "Zoom in" }),
        button("−", () => model.zoomBy(1 / 1.4), { "aria-label": "Zoom out" }),
        button("Fit", () => model.zoomBy()),
        button("Download PNG", model.save),
      ),
      model.element,
      readout,
    ],
    [
      html("h2", {}, structure.file),
      chosenLink,
      distanceFacts(pairs, all),
      html("h3", {}, "Chains"),
      chainLegend(model.draw),
    ],
  );
}

function structureView() {
  const all = accepted(tables.residues);
  const pairs = all.filter((pair) => structure.links[pair.id]);
  const chains = structure.placements.map(({ chain, accession, places, identity }) => [
    structure.chains[chain].name,
    clipped(proteins.get(accession).name, accession),
    whole(places.length),
    percent(identity),
  ]);
  return [
    structureStage(pairs, all),
    html(
      "div",
      { class: "columns wide" },
      card(
        "Distances",
        hint(
          "Random pairs of linkable residues are scaled to the number of links.",
          reachesAngstrom.length > 0 && " The dashed line is the linker's reach.",
        ),
        distancePlot(pairs),
        toolbar(
          button("PyMOL script", () => download("links.pml", structure.pymol)),
          button("ChimeraX script", () => download("links.cxc", structure.chimerax)),
          html("span", { class: "hint" }, `with the links at ${percent(search.fdr)} FDR`),
        ),
      ),
      card(
        "Alignment",
        hint("Chains are matched to proteins by their sequences."),
        html("div", { class: "short" }, plainTable(["Chain", "Protein", "Residues", "Identity"], chains, 2)),
      ),
    ),
    card(
      `Residue pairs ${atFdr()}`,
      hint("Where a chain has several copies, the shortest distance counts. A homo-oligomer link joins two of them."),
      dataTable(MEASURED_PAIRS, all, "distances"),
    ),
  ];
}
