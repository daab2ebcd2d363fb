// The network view: its controls, zooming and dragging, and the notes on the chosen protein.

const LONGEST_BAR = 700;
const MOST_PIXELS_A_RESIDUE = 1.2;
const ZOOMS = { leastReadable: 0.6, mostAtFirst: 2.2, most: 400 };
const LISTED_PROTEINS = 10;

/** Kept while the reader visits other views. `opened` and `selected` hold accessions. */
const network = { layout: "graph", query: "", kind: "", colouring: "kind", opened: new Set(), selected: null };

function cameraOn(boxes, [width, height]) {
  const bounds = boundsOf(boxes);
  return {
    x: bounds.left + bounds.width / 2,
    y: bounds.top + bounds.height / 2,
    zoom: Math.min((width - 16) / bounds.width, (height - KEY_HEIGHT - 8) / bounds.height, ZOOMS.mostAtFirst),
  };
}

function proteinNotes(node, searchFor) {
  const { protein, singles } = node;
  const sites = (type) =>
    new Set(singles.filter(({ match }) => match.type === type).map((one) => String(one.positions))).size;
  const rows = [...node.edges]
    .sort((a, b) => b[1].links.length - a[1].links.length)
    .map(([other, edge]) => [
      other === node ? "itself" : clipped(other.protein.name, other.protein.title),
      html("a", { href: toResidues(edge.pair) }, whole(edge.links.length)),
      html("a", { href: toContacts(edge.pair) }, "map"),
    ]);
  return [
    html("h2", {}, protein.name),
    hint(`${protein.names.accession} ${protein.description}`),
    facts([
      protein.sequence && ["Residues", whole(node.length)],
      ["Mono-links", sites("mono-link")],
      ["Loop-links", sites("loop-link")],
    ]),
    plainTable(["Linked to", "Residue pairs", ""], rows, 1),
    toolbar(button("Show only its partners", () => searchFor(protein.accession))),
  ];
}

function networkNotes({ nodes }, choose) {
  const hubs = nodes
    .filter((node) => partnersOf(node).length)
    .sort((a, b) => partnersOf(b).length - partnersOf(a).length);
  const rows = hubs
    .slice(0, LISTED_PROTEINS)
    .map((node) => [
      button(clipped(node.protein.name, node.protein.title), () => choose(node), { class: "plain" }),
      partnersOf(node).length,
    ]);
  return [
    hint(
      "Click a protein to open it into a bar, or a line to see what supports it. Scroll to zoom, down to the " +
        "residues. Drag proteins to arrange them. Thicker lines have more evidence.",
    ),
    rows.length > 0 && plainTable(["Most connected", "Partners"], rows, 1),
  ];
}

function networkView() {
  const [status, notes, readout] = [html("p", { role: "status" }), html("div"), html("p", { class: "hint readout" })];
  let everything, graph, components, boxes, camera, size, drag, isWaiting;
  const isGraph = () => network.layout === "graph" && graph.nodes.length > 0;
  const isOpen = (node) => network.opened.has(node.protein.accession);
  const nodeAt = ({ target }) => {
    const accession = target.closest(".protein")?.dataset.accession;
    return accession && graph.nodes.find(({ protein }) => protein.accession === accession);
  };

  function draw() {
    const hadFocus = frame.contains(document.activeElement);
    refill(readout);
    refill(
      frame,
      isGraph()
        ? networkFigure(graph, boxes, camera, size, network.colouring)
        : graph.nodes.length
          ? circleFigure(components.flat(), graph.edges, size, network.colouring)
          : empty("No link passes the FDR and the filters."),
    );
    if (hadFocus) frame.focus({ preventScroll: true });
    save.disabled = !frame.querySelector("svg");
  }
  function drawSoon() {
    isWaiting ||= requestAnimationFrame(() => {
      isWaiting = false;
      draw();
    });
  }
  /** Lays the proteins out and shows them all, or `near` with its partners if all would be too small to read. */
  function arrange(near) {
    if (isGraph()) {
      const longest = largest(graph.nodes.filter(isOpen).map((node) => node.length));
      const barWidth = (node) =>
        isOpen(node) ? node.length * Math.min(LONGEST_BAR / longest, MOST_PIXELS_A_RESIDUE) : 0;
      boxes = networkBoxes(components, barWidth, size[0] / size[1]);
      camera = cameraOn([...boxes.values()], size);
      if (near && camera.zoom < ZOOMS.leastReadable) {
        camera = cameraOn(present([near, ...partnersOf(near)].map((node) => boxes.get(node))), size);
      }
    }
    const selected = graph.nodes.find(({ protein }) => protein.accession === network.selected);
    refill(notes, selected ? proteinNotes(selected, searchFor) : networkNotes(graph, toggle));
    openAll.textContent = graph.nodes.some(isOpen) ? "Close all" : "Open all";
    for (const control of [openAll, ...zoomButtons]) control.disabled = !isGraph();
    draw();
  }
  function change(changes) {
    Object.assign(network, changes);
    if (!everything || "kind" in changes) everything = linkGraph(network.kind);
    const before = new Set(graph?.nodes);
    graph = neighbourhood(everything, network.query);
    // The first letters of a search often leave the same proteins, whose shapes need not be found again.
    if (!components || graph.nodes.length !== before.size || !graph.nodes.every((node) => before.has(node))) {
      components = componentsOf(graph.nodes);
    }
    const pairs = graph.edges.flatMap((edge) => edge.pairs);
    const links = sum(graph.edges.map((edge) => edge.links.length));
    status.textContent =
      `${counted(graph.nodes.length, "protein")}, ${counted(pairs.length, "protein pair")} ` +
      `(${whole(ofKind(pairs, "inter").length)} inter), ${counted(links, "residue pair")}`;
    arrange();
  }
  function searchFor(query) {
    filter.value = query;
    change({ query });
  }
  function toggle(node) {
    const { accession } = node.protein;
    const closes = isGraph() ? network.opened.delete(accession) : network.selected === accession;
    if (!closes && isGraph()) network.opened.add(accession);
    network.selected = closes ? null : accession;
    arrange(node);
  }
  function toggleAll() {
    const opened = graph.nodes.some(isOpen) ? [] : graph.nodes.map(({ protein }) => protein.accession);
    Object.assign(network, { opened: new Set(opened), selected: null });
    arrange();
  }
  /** The point that lies `right` and `down` of the middle stays where it is. */
  function zoomBy(factor, right = 0, down = 0) {
    const zoom = clamp(camera.zoom * factor, cameraOn([...boxes.values()], size).zoom / 2, ZOOMS.most);
    const shift = 1 / camera.zoom - 1 / zoom;
    camera = { x: camera.x + right * shift, y: camera.y + down * shift, zoom };
    drawSoon();
  }
  function move(point, right, down) {
    point.x += right / camera.zoom;
    point.y += down / camera.zoom;
    drawSoon();
  }
  function showAll() {
    camera = cameraOn([...boxes.values()], size);
    drawSoon();
  }
  const keys = {
    "+": () => zoomBy(1.5),
    "=": () => zoomBy(1.5),
    "-": () => zoomBy(1 / 1.5),
    0: showAll,
    ArrowLeft: () => move(camera, -80, 0),
    ArrowRight: () => move(camera, 80, 0),
    ArrowUp: () => move(camera, 0, -80),
    ArrowDown: () => move(camera, 0, 80),
  };
  const tell = ({ target }) => refill(readout, target.closest("a")?.getAttribute("aria-label"));
  const frame = html("div", {
    class: "figure network fill",
    tabindex: 0,
    role: "group",
    "aria-label": "Network. Plus and minus zoom, the arrow keys move, and 0 shows all.",
    onpointerover: tell,
    onfocusin: tell,
    ondragstart: (event) => event.preventDefault(),
    onclick(event) {
      const node = nodeAt(event);
      if (!node) return;
      event.preventDefault();
      toggle(node);
    },
    onkeydown: (event) => isGraph() && pressed(keys, event),
    onwheel(event) {
      if (!isGraph()) return;
      event.preventDefault();
      const { left, top } = frame.getBoundingClientRect();
      const pixels = event.deltaY * (event.deltaMode ? 30 : event.ctrlKey ? 4 : 1);
      const [right, down] = [event.clientX - left - size[0] / 2, event.clientY - top - (size[1] - KEY_HEIGHT) / 2];
      // A bar near the pointer keeps its height, or it would leave the figure before its letters show.
      const downOf = ({ y }) => (y - camera.y) * camera.zoom;
      const isNear = (box) =>
        Math.abs(downOf(box) - down) < 40 &&
        Math.abs((box.x - camera.x) * camera.zoom - right) < (box.bar * camera.zoom) / 2;
      const bar = [...boxes.values()].find(isNear);
      zoomBy(Math.exp(-pixels / 400), right, bar ? downOf(bar) : down);
    },
    onpointerdown(event) {
      drag = isGraph() && event.button === 0 && { x: event.clientX, y: event.clientY, box: boxes.get(nodeAt(event)) };
    },
    onpointermove(event) {
      if (!drag || !event.buttons) return;
      const [right, down] = [event.clientX - drag.x, event.clientY - drag.y];
      // A hand that trembles still clicks.
      if (!frame.hasPointerCapture(event.pointerId) && Math.hypot(right, down) < 4) return;
      frame.setPointerCapture(event.pointerId);
      Object.assign(drag, { x: event.clientX, y: event.clientY });
      if (drag.box) move(drag.box, right, down);
      else move(camera, -right, -down);
    },
    onpointerup: () => (drag = null),
  });
  const filter = filterBox(network.query, "Find genes or proteins", (query) => change({ query }));
  const openAll = button("Open all", toggleAll);
  const zoomButtons = [
    button("+", keys["+"], { "aria-label": "Zoom in" }),
    button("−", keys["-"], { "aria-label": "Zoom out" }),
    button("Fit", showAll),
  ];
  const save = button("Download SVG", () => downloadFigure("network.svg", frame.firstChild), { class: "end" });
  const kinds = [["", "Every kind"], ...Object.keys(LINK_COLOURS.kind).map((kind) => [kind, kind])];
  const colourings = Object.keys(LINK_COLOURS).map((name) => [name, `Colour by ${name}`]);
  return stage(
    [
      toolbar(
        filter,
        choice("Kind of link", kinds, network.kind, (kind) => change({ kind })),
        openAll,
        zoomButtons,
        save,
      ),
      onSize(frame, (...newSize) => {
        size = newSize;
        if (graph) arrange();
        else change({});
      }),
      readout,
    ],
    [
      html("h2", {}, `Network ${atFdr()}`),
      status,
      toolbar(
        choice(
          "Layout",
          [
            ["graph", "Graph"],
            ["circle", "Circle"],
          ],
          network.layout,
          (layout) => change({ layout }),
        ),
        structure &&
          choice("Colours", colourings, network.colouring, (colouring) => {
            network.colouring = colouring;
            draw();
          }),
      ),
      notes,
    ],
  );
}
