// A table that sorts, filters, pages and downloads. Only one page of rows is ever in the document.

const ROWS_A_PAGE = 50;
const collator = new Intl.Collator("en", { numeric: true });

/** What the reader did to each table, kept while they visit other views. */
const tableStates = new Map();

function searchText(row) {
  row.searchText ??= [
    groupTitle(row.proteins_a),
    groupTitle(row.proteins_b),
    row.peptide_a,
    row.peptide_b,
    row.sequence_a,
    row.sequence_b,
    residueName(row, "a"),
    residueName(row, "b"),
    row.label_a,
    row.label_b,
    row.contaminant ? "contaminant" : "",
    row.run,
    row.scan,
    row.spectrum_id,
  ]
    .join(" ")
    .toLowerCase();
  return row.searchText;
}

/** Empty cells come last, in either direction. */
function sorted(rows, value, direction) {
  const keys = new Map(rows.map((row) => [row, value(row)]));
  const texts = [...new Set(keys.values())].filter((key) => typeof key === "string").sort(collator.compare);
  const ranks = new Map(texts.map((text, rank) => [text, rank]));
  return rows
    .map((row) => ({
      row,
      key: keys.get(row) == null ? Infinity : direction * (ranks.get(keys.get(row)) ?? keys.get(row)),
    }))
    .sort((a, b) => a.key - b.key || b.row.score - a.row.score)
    .map(({ row }) => row);
}

const HOMO_OLIGOMER = "homo-oligomer";
const LINK_CLASSES = ["inter", "intra", "self"];
const OTHER_TYPES = ["loop-link", "mono-link", "linear", "non-covalent"];
const KINDS = ["cross-link", ...LINK_CLASSES, HOMO_OLIGOMER, ...OTHER_TYPES];
const isOfKind = (row, kind) =>
  kind === HOMO_OLIGOMER ? row.homo_oligomer : row.type === kind || row.fdr_class === kind;

/**
 * `level` has the table's name in the report, its nouns, its columns and where a row `leads`.
 * A column has a `title`, a `value` to sort by, and may have a `cell` or `meaning`, be a `number`, or start `falling`.
 */
function dataTable(level, rows, stateKey, firstKind = "") {
  const kinds = KINDS.filter((kind) => rows.some((row) => isOfKind(row, kind)));
  if (!tableStates.has(stateKey)) {
    tableStates.set(stateKey, { query: "", kind: firstKind, sortBy: level.sortBy, direction: -1, page: 0 });
  }
  const state = tableStates.get(stateKey);
  if (!kinds.includes(state.kind)) state.kind = "";
  const body = html("tbody");
  const status = html("span", { class: "hint", role: "status" });
  const previous = button("Previous", () => turn(-1), { class: "end" });
  const next = button("Next", () => turn(1));
  const headings = level.columns.map((column) =>
    html(
      "th",
      { scope: "col", class: column.number && "number", title: column.meaning },
      button(column.title, () => {
        const direction = state.sortBy === column.title ? -state.direction : column.falling ? -1 : 1;
        change({ sortBy: column.title, direction });
      }),
    ),
  );

  function change(changes) {
    Object.assign(state, { page: 0 }, changes);
    const words = wordsOf(state.query);
    const wanted = rows.filter(
      (row) => (!state.kind || isOfKind(row, state.kind)) && words.every((word) => searchText(row).includes(word)),
    );
    const at = level.columns.findIndex(({ title }) => title === state.sortBy);
    state.shown = level.shown = sorted(wanted, level.columns[at].value, state.direction);
    for (const heading of headings) heading.removeAttribute("aria-sort");
    headings[at].setAttribute("aria-sort", state.direction > 0 ? "ascending" : "descending");
    turn(0);
  }

  function turn(pages) {
    const { shown } = state;
    const lastPage = Math.max(Math.ceil(shown.length / ROWS_A_PAGE) - 1, 0);
    state.page = Math.min(state.page + pages, lastPage);
    const start = state.page * ROWS_A_PAGE;
    const page = shown.slice(start, start + ROWS_A_PAGE);
    const nothing = html("td", { colspan: headings.length, class: "empty" }, "Nothing passes the FDR and the filters.");
    refill(body, page.length ? page.map(rowElement) : html("tr", {}, nothing));
    const part = lastPage ? `${whole(start + 1)}–${whole(start + page.length)} of ` : "";
    status.textContent = part + counted(shown.length, ...level.nouns);
    previous.hidden = next.hidden = !lastPage;
    previous.disabled = state.page === 0;
    next.disabled = state.page === lastPage;
  }

  function rowElement(row) {
    const onclick = (event) => {
      if (!event.target.closest("a") && !String(getSelection())) location.hash = level.leads(row);
    };
    return html(
      "tr",
      { class: passes(row) ? "leads" : "leads rejected", onclick },
      level.columns.map((column) =>
        html("td", { class: column.number && "number" }, (column.cell ?? column.value)(row)),
      ),
    );
  }

  const save = () => {
    const columns = Object.keys(report.tables[level.name]).filter((name) => !name.startsWith("_"));
    downloadTable(`${level.file}.tsv`, columns, state.shown);
  };
  change({ page: state.page });
  return [
    toolbar(
      filterBox(state.query, level.prompt, (query) => change({ query })),
      choice("Kind of link", [["", "Every kind"], ...kinds.map((kind) => [kind, kind])], state.kind, (kind) =>
        change({ kind }),
      ),
      button("Download table", save, { class: "end" }),
    ),
    scrolling(html("table", { class: "data" }, html("thead", {}, html("tr", {}, headings)), body)),
    toolbar(status, previous, next),
  ];
}
