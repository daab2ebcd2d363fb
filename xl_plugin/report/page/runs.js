// Which runs saw which links. A run saw a link if it has an accepted spectrum match of it.

const MOST_UPSET_ROWS = 12;
const RUN_LEVELS = {
  residues: { table: RESIDUE_PAIRS, key: "_residue_pair", naming: 5 },
  proteins: { table: PROTEIN_PAIRS, key: "_protein_pair", naming: 3 },
};
const runsState = { level: "residues", part: "" };

const nameParts = (name) => name.split(/[\s_.-]+/);

/** Ways to join runs into replicates: each part of their names that some runs share, but not all. */
function groupings() {
  const parts = search.runs.map(({ name }) => nameParts(name));
  return range(smallest(parts.map(({ length }) => length)))
    .map((at) => [at, [...new Set(parts.map((own) => own[at]))]])
    .filter(([, values]) => values.length > 1 && values.length < parts.length)
    .map(([at, values]) => [String(at), `Join runs as ${shortened(values.join(", "), 28)}`]);
}

/** Without the first parts that all share, since long names differ at their ends. */
function shortNames(names) {
  const shared = smallest(
    names.map((name) => [...name].findIndex((letter, at) => names.some((other) => other[at] !== letter))),
  );
  const start =
    largest(names.map(({ length }) => length)) > 18 ? Math.max(names[0].lastIndexOf("_", shared - 1) + 1, 0) : 0;
  return names.map((name) => (shared > 0 && start ? `…${name.slice(start)}` : name));
}

/** The groups' names, and for each accepted pair its accepted spectra in each group. */
function sightings() {
  const { table, key } = RUN_LEVELS[runsState.level];
  const groupOf = (name) => (runsState.part ? nameParts(name)[runsState.part] : name);
  const names = [...new Set(search.runs.map(({ name }) => groupOf(name)))];
  const places = new Map(search.runs.map(({ name }) => [name, names.indexOf(groupOf(name))]));
  const counts = new Map(accepted(tables[table.name]).map((pair) => [pair, new Uint32Array(names.length)]));
  for (const match of crossLinks.filter((one) => passes(one))) {
    const own = counts.get(tables[table.name][match[key]]);
    if (own) own[places.get(match.run)]++;
  }
  const seenBy = new Map([...counts].map(([pair, own]) => [pair, range(own.length).filter((at) => own[at])]));
  const members = names.map((_, group) => search.runs.filter(({ name }) => places.get(name) === group));
  return { names, labels: shortNames(names), members, counts, seenBy };
}

/** An UpSet plot: a column for each set of groups, as high as the pairs that those saw and no other. */
function overlapFigure({ labels, seenBy }, noun, chosenSet, width, height) {
  const totals = labels.map((_, at) => [...seenBy.values()].filter((own) => own.includes(at)).length);
  const sets = [
    ...grouped(
      [...seenBy.values()].filter(({ length }) => length),
      String,
    ),
  ].sort((a, b) => b[1].length - a[1].length);
  const names = labels.map((label) => shortened(label, width < 600 ? 8 : 24));
  const totalsWidth = Math.min(width * 0.14, 150);
  const left = totalsWidth + largest(names.map(({ length }) => length)) * 7.2 + 24;
  const shown = sets.slice(0, Math.floor((width - left) / 30));
  const [step, rowHeight] = [Math.min((width - left) / shown.length, 64), Math.min((height * 0.5) / labels.length, 30)];
  const base = height - labels.length * rowHeight - 30;
  const yOf = (group) => base + 8 + (group + 0.5) * rowHeight;
  const rows = names.map((name, at) => {
    const length = (totals[at] / largest(totals, 1)) * (totalsWidth - 40);
    return [
      at % 2 === 0 &&
        svg("rect", {
          y: yOf(at) - rowHeight / 2,
          width: left + step * shown.length,
          height: rowHeight,
          fill: "#f4f6f8",
        }),
      svg("rect", { x: totalsWidth - length, y: yOf(at) - 6, width: length, height: 12, fill: COLOURS.sky }),
      svg("text", { x: totalsWidth - length - 4, y: yOf(at) + 4, "text-anchor": "end" }, whole(totals[at])),
      svg("text", { x: totalsWidth + 10, y: yOf(at) + 4, "font-size": 13 }, name),
    ];
  });
  const columns = shown.map(([key, { length: count, 0: members }], at) => {
    const [x, tall] = [left + (at + 0.5) * step, (count / shown[0][1].length) * (base - 26)];
    const colour =
      key === chosenSet ? COLOURS.orange : members.length === labels.length ? COLOURS.blue : PROTEIN_COLOUR;
    const label = `${counted(count, noun)} only in ${members.map((group) => labels[group]).join(", ")}`;
    return svg(
      "a",
      { href: key === chosenSet ? "#runs" : `#runs?only=${key}`, "aria-label": label },
      svg("rect", { class: "column screen-only", x: x - step / 2, width: step, height: base, fill: "transparent" }),
      svg("rect", { x: x - step * 0.34, y: base - tall, width: step * 0.68, height: tall, fill: colour }),
      svg("text", { x, y: base - tall - 5, "text-anchor": "middle", "font-size": 12 }, whole(count)),
      labels.map((_, group) =>
        svg("circle", {
          cx: x,
          cy: yOf(group),
          r: Math.min(rowHeight * 0.3, 7),
          fill: members.includes(group) ? colour : "#dde3e9",
        }),
      ),
      svg("path", { d: `M${x} ${yOf(members[0])}V${yOf(members.at(-1))}`, stroke: colour, "stroke-width": 2.5 }),
    );
  });
  const more = sets.length > shown.length ? `${counted(sets.length - shown.length, "smaller set")} not shown` : "";
  return figure(
    width,
    height,
    rows,
    columns,
    svg(
      "text",
      { transform: `translate(${left - 10} ${base / 2}) rotate(-90)`, "text-anchor": "middle", "font-size": 13 },
      `${noun}s in just these`,
    ),
    svg("text", { x: totalsWidth, y: height - 6, "text-anchor": "end", fill: COLOURS.muted }, "in all"),
    svg("text", { x: width - 4, y: height - 6, "text-anchor": "end", fill: COLOURS.muted }, more),
  );
}

/** For many runs: each cell is the share of the row's pairs that the column saw too. */
function sharingFigure({ labels, seenBy }, noun, width, height) {
  const both = labels.map(() => new Uint32Array(labels.length));
  for (const own of seenBy.values()) for (const a of own) for (const b of own) both[a][b]++;
  const left = Math.min(largest(labels.map(({ length }) => length)), 24) * 6.5 + 40;
  const [across, down] = [
    clamp((width - left - 20) / labels.length, 14, 60),
    clamp((height - 24) / labels.length, 14, 40),
  ];
  const rows = labels.map((label, a) => [
    svg("text", { x: left - 6, y: 24 + (a + 0.5) * down, "text-anchor": "end" }, `${shortened(label, 24)}  ${a + 1}`),
    svg("text", { x: left + (a + 0.5) * across, y: 14, "text-anchor": "middle", "font-size": 9 }, a + 1),
    labels.map((other, b) => {
      const [x, y, share] = [left + b * across, 20 + a * down, both[a][b] / (both[a][a] || 1)];
      const title = svg(
        "title",
        {},
        `${other} saw ${whole(both[a][b])} of the ${counted(both[a][a], noun)} of ${label}`,
      );
      return [
        svg(
          "rect",
          { x, y, width: across - 1, height: down - 1, fill: COLOURS.blue, opacity: 0.05 + 0.95 * share },
          title,
        ),
        across >= 30 &&
          svg(
            "text",
            {
              x: x + across / 2,
              y: y + down / 2 + 3,
              "text-anchor": "middle",
              "pointer-events": "none",
              fill: share > 0.6 && "#fff",
            },
            both[a][b],
          ),
      ];
    }),
  ]);
  return figure(left + across * labels.length, 22 + down * labels.length, rows);
}

function groupAmountColumn(amount, label, runs) {
  const value = (pair) => joinedAmount(pair, amount, runs);
  const cell = (pair) => value(pair) != null && amount.show(value(pair));
  return { title: `${amount.title}, ${label}`, number: true, falling: true, value, cell };
}

function sightingsTable({ names, labels, members, counts, seenBy }, chosenSet) {
  const { table, naming } = RUN_LEVELS[runsState.level];
  const cell = (pair, group) =>
    html("span", { class: counts.get(pair)[group] > 0 && "seen", title: names[group] }, counts.get(pair)[group] || "·");
  const columns = [
    ...table.columns.slice(0, naming),
    { title: "Seen in", number: true, falling: true, value: (pair) => seenBy.get(pair).length },
    {
      title: "Spectra in each",
      falling: true,
      value: (pair) => sum(counts.get(pair)),
      cell: (pair) =>
        html(
          "span",
          { class: "dots" },
          names.map((_, group) => cell(pair, group)),
        ),
    },
    ...(names.length <= MOST_UPSET_ROWS ? AMOUNTS : []).flatMap((amount) =>
      members
        .map((runs, group) => groupAmountColumn(amount, labels[group], runs))
        .filter(({ value }) => tables[table.name].some((pair) => value(pair) != null)),
    ),
    ...CONFIDENCE_COLUMNS,
  ];
  const pairs = [...seenBy.keys()].filter((pair) => !chosenSet || String(seenBy.get(pair)) === chosenSet);
  return dataTable({ ...table, columns, sortBy: "Seen in" }, pairs, `runs ${table.name}`);
}

function runsView(parameters) {
  const [found, chosenSet] = [sightings(), parameters.get("only")];
  const { names, seenBy } = found;
  const [noun] = RUN_LEVELS[runsState.level].table.nouns;
  const unitName = runsState.part ? "group" : "run";
  const frame = html("div", { class: "figure fill runs-figure" });
  const isFew = names.length <= MOST_UPSET_ROWS;
  const control = (label, name, options) =>
    choice(label, options, runsState[name], (value) => {
      runsState[name] = value;
      // The chosen set would mean something else now.
      history.replaceState(null, "", "#runs");
      dispatchEvent(new Event("hashchange"));
    });
  const byNumber = [...grouped(seenBy.values(), ({ length }) => length)].sort((a, b) => b[0] - a[0]);
  const ways = groupings();
  const chosenNames = chosenSet?.split(",").map((group) => names[group]);
  return [
    stage(
      [
        toolbar(
          control("Level", "level", [
            ["residues", "Residue pairs"],
            ["proteins", "Protein pairs"],
          ]),
          ways.length > 0 && control("Replicates", "part", [["", "Each run alone"], ...ways]),
          button("Download SVG", () => downloadFigure("runs.svg", frame.firstChild), {
            class: "end",
            disabled: !seenBy.size,
          }),
        ),
        onSize(frame, (...size) => {
          const drawn = () =>
            isFew ? overlapFigure(found, noun, chosenSet, ...size) : sharingFigure(found, noun, ...size);
          refill(frame, seenBy.size ? drawn() : empty(`No ${noun} is accepted ${atFdr()}.`));
        }),
      ],
      [
        html("h2", {}, `Runs ${atFdr()}`),
        hint(
          `A ${unitName} saw a ${noun} if it has an accepted spectrum of it. `,
          isFew
            ? `Each bar counts the pairs that the marked ${unitName}s saw and no other. Click one to list them below.`
            : "Each cell counts the pairs that its row and its column both saw. The darker, the more of the row's.",
        ),
        plainTable(
          ["Seen in", "Pairs", "Share"],
          byNumber.map(([number, { length }]) => [
            counted(number, unitName),
            whole(length),
            certainty(length / seenBy.size),
          ]),
          1,
        ),
        byNumber.at(-1)?.[0] === 0 &&
          hint("Each level has its own FDR, so a pair can pass while none of its spectra does."),
      ],
    ),
    card(
      chosenNames ? `Seen only in ${chosenNames.join(", ")}` : `What each ${unitName} saw`,
      hint(
        `Accepted spectra, in this order: ${names.join(", ")}. `,
        chosenSet && html("a", { href: "#runs" }, "Show all"),
      ),
      sightingsTable(found, chosenSet),
    ),
  ];
}
