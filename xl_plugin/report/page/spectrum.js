// One match: its facts, its spectrum with zoom, and its ions.

const NARROWEST_MZ = 2;

function zoomableSpectrum(match, spectrum) {
  const padding = Math.max((spectrum.peaks.at(-1).mz - spectrum.peaks[0].mz) * 0.03, 5);
  const all = [Math.max(spectrum.peaks[0].mz - padding, 0), spectrum.peaks.at(-1).mz + padding];
  // At first without the faint, unexplained peaks that trail many spectra.
  const last = spectrum.peaks.findLast((peak) => peak.source || peak.intensity > 0.02);
  let [low, high] = [all[0], Math.min(last.mz + padding, all[1])];
  let drag = null;

  function show(from, to) {
    const span = Math.min(Math.max(to - from, NARROWEST_MZ), all[1] - all[0]);
    low = Math.min(Math.max((from + to - span) / 2, all[0]), all[1] - span);
    high = low + span;
    refill(frame, spectrumFigure(match, spectrum, [low, high], frame.clientWidth, frame.clientHeight));
  }
  const zoom = (share) => show(low + (high - low) * share, high - (high - low) * share);
  const pan = (share) => show(low + (high - low) * share, high + (high - low) * share);
  const [zoomIn, zoomOut, reset] = [() => zoom(0.25), () => zoom(-0.5), () => show(...all)];
  const keys = {
    "+": zoomIn,
    "=": zoomIn,
    "-": zoomOut,
    0: reset,
    ArrowLeft: () => pan(-0.2),
    ArrowRight: () => pan(0.2),
  };
  const xOf = (event) => event.clientX - frame.getBoundingClientRect().left;
  const mzAt = (x) => low + ((x - MARGIN.left) / (frame.clientWidth - MARGIN.left - MARGIN.right)) * (high - low);
  function endDrag() {
    drag?.band.remove();
    drag = null;
  }

  const frame = html("div", {
    class: "figure spectrum fill",
    tabindex: 0,
    role: "group",
    "aria-label": "Annotated spectrum. Plus and minus zoom, the arrow keys move, and 0 shows all.",
    ondblclick: reset,
    onkeydown: (event) => pressed(keys, event),
    onpointerdown(event) {
      if (event.button !== 0) return;
      drag = { x: xOf(event), band: svg("rect", { height: "100%", fill: COLOURS.sky, opacity: 0.2 }) };
      frame.firstChild.append(drag.band);
      frame.setPointerCapture(event.pointerId);
    },
    onpointermove(event) {
      if (drag) filled(drag.band, { x: Math.min(drag.x, xOf(event)), width: Math.abs(drag.x - xOf(event)) }, []);
    },
    onpointerup(event) {
      const ends = [drag?.x ?? xOf(event), xOf(event)].sort((a, b) => a - b);
      endDrag();
      if (ends[1] - ends[0] > 6) show(...ends.map(mzAt));
    },
    onpointercancel: endDrag,
  });
  const save = () => downloadFigure(`scan_${match.scan}.svg`, spectrumFigure(match, spectrum, [low, high], 1000, 600));
  return [
    onSize(frame, () => show(low, high)),
    toolbar(
      button("Zoom in", zoomIn),
      button("Zoom out", zoomOut),
      button("Show all", reset),
      html("span", { class: "hint" }, "or drag across the peaks"),
      button("Download SVG", save, { class: "end" }),
    ),
  ];
}

function figureKey(match, spectrum) {
  const stubsDa = spectrum.ions.filter((ion) => ion.peak && hasStub(ion)).map((ion) => stubMassDa(ion, match));
  const stubs = [
    ...new Set(stubsDa.sort((a, b) => a - b).map((massDa) => `${stubName(massDa)} ${fixed(Math.abs(massDa), 2)} Da`)),
  ];
  const intensityOf = (peaks) => sum(peaks.map((peak) => peak.intensity));
  const share = intensityOf(spectrum.peaks.filter((peak) => peak.source)) / intensityOf(spectrum.peaks);
  const offsetPpm = search.runs.find(({ name }) => name === match.run).fragmentOffsetPpm;
  return present([
    `Ions, their isotopes and the precursor (green, ▲) explain ${certainty(share)} of the intensity. `,
    match.site_a != null && `* holds the link${match.peptide_b ? " and the other peptide" : ""}. `,
    stubs.length > 0 && `Brackets hold a stub of the cleaved linker: ${stubs.join(", ")}. `,
    spectrum.ions.some((ion) => ion.variant === 1) && "+i is the second isotope peak. ",
    offsetPpm !== 0 && `Masses are as recorded; the search allowed for an offset of ${signed(offsetPpm, 1)} ppm. `,
    !search.isOurs && "OpenPepXL found this match; the ions are xl-plugin's, at the same tolerance.",
  ]).map((line) => hint(line));
}

/** A row for each fragment, and a column for each charge. */
function ionCard(match, chain, number, ions) {
  const charges = range(match.charge).map((at) => at + 1);
  const fragments = new Map();
  const place = (ion) => (holdsNTerminus(ion) ? ion.bond : -ion.bond);
  for (const ion of [...ions].sort(
    (a, b) => a.series - b.series || place(a) - place(b) || a.cargo - b.cargo || a.variant - b.variant,
  )) {
    const name = ionName(ion, match);
    fragments.set(name, [...(fragments.get(name) ?? []), ion]);
  }
  const cell = (ion) =>
    ion.peak
      ? html("div", { class: `chain-${number}` }, fixed(ion.mz, 4), html("small", {}, errorText(ion)))
      : html("div", { class: "missing" }, fixed(ion.mz, 4));
  const rows = [...fragments].map(([name, own]) => [
    name,
    ...charges.map((charge) => own.filter((ion) => ion.charge === charge).map(cell)),
  ]);
  const bonds = new Set(ions.filter((ion) => ion.peak && !isWhole(ion)).map((ion) => ion.bond)).size;
  const otherSites = listed(match[`other_sites_${chain.side}`]).map((site) => chain.peptide[site - 1] + site);
  const placed = chain.modifications.map(
    (one) => `${chain.peptide[one.place - 1]}${one.place} ${modificationName(one)}`,
  );
  return card(
    [`${CHAIN_LETTERS[number]} `, peptideElement(chain)],
    hint(groupTitle(match[`proteins_${chain.side}`]).replaceAll("\n", "; ")),
    facts([
      ["Bonds seen", `${bonds} of ${chain.peptide.length - 1}`],
      chain.label && ["Label", chain.label === "heavy" ? `heavy (${search.label})` : chain.label],
      placed.length > 0 && ["Modifications", placed.join(", ")],
      otherSites.length > 0 && ["Other possible sites in the peptide", otherSites.join(", ")],
    ]),
    plainTable(["Ion", ...charges.map((charge) => `${charge}+`)], rows, 1, "ions"),
    hint(
      "Calculated m/z within the recorded range. ",
      `Matched ions are bold, with their error below, in ${search.fragmentUnit}.`,
    ),
  );
}

function matchFacts(match) {
  const pair = tables.residues[match._residue_pair];
  return facts([
    ["Kind", KIND_COLUMN.cell(match)],
    ["Score", fixed(match.score, 2)],
    ["q-value", chance(match.q_value)],
    ["Chance of error", chance(match.pep)],
    match.q_value === 0 && match.pep >= format.doubtfulPep && ["Why these differ", hint(format.zeroQNote)],
    match.site_probability != null && search.isOurs && ["Site certainty", certainty(match.site_probability)],
    ["Precursor", `m/z ${fixed(match.precursor_mz, 4)}, ${match.charge}+`],
    [
      "Error",
      `${signed(match.precursor_error_ppm, 1)} ppm${match.isotope_error ? `, isotope ${signed(match.isotope_error, 0)}` : ""}`,
    ],
    match.rt_seconds != null && ["Time", `${fixed(match.rt_seconds / 60, 1)} min`],
    ...amountFacts(match),
    structure && pair?.decoys === 0 && ["Distance", DISTANCE_COLUMN.cell(pair)],
    pair && ["Residue pair", html("a", { href: toMatches(pair) }, counted(pair.spectra, "spectrum", "spectra"))],
  ]);
}

function scoreCard(match) {
  if (match._odds == null) return null;
  const rows = [
    ["Evidence of the stronger peptide", match._stronger],
    match.peptide_b && ["What the other peptide adds", match._evidence - match._stronger],
    match._doublets && ["Whole peptides with stubs", match._doublets],
    ["Priors, precursor and rivals", match._odds - match._evidence - match._doublets],
  ].filter(Boolean);
  return card(
    "What the score is made of",
    plainTable(
      ["Part", "Log odds"],
      [...rows.map(([name, value]) => [name, signed(value, 1)]), ["Sum", fixed(match._odds, 1)]],
      1,
    ),
    Math.abs(match.score - match._odds) > 0.05 && hint(`Matches are ranked by ${search.scoreName}.`),
  );
}

function runnersUpCard(match) {
  const rows = report.runnersUp[match.id].map(([peptides, isDecoy, score]) => [
    (peptides || "not recorded") + (isDecoy ? " (decoy)" : ""),
    fixed(score, 1),
  ]);
  if (!rows.length) return search.isOurs ? card("Runners-up", hint("No other peptides fit this spectrum.")) : null;
  return card(
    "Runners-up",
    plainTable(["Peptides", "Search score"], rows, 1),
    search.isOurs && rows.length === 1 && hint("To list more, search with -algorithm:number_top_hits 5."),
  );
}

async function spectrumView(parameters) {
  const match = tables.matches[parameters.get("match")];
  if (!match) return empty("This report has no such match.");
  const at = MATCHES.shown?.indexOf(match) ?? -1;
  const step = (label, way) =>
    at >= 0 &&
    MATCHES.shown.length > 1 &&
    button(
      label,
      () => {
        location.replace(toSpectrum(MATCHES.shown[at + way]));
      },
      { id: label, disabled: !MATCHES.shown[at + way] },
    );
  const summary = [
    html("h2", {}, linkName(match)),
    hint(`${match.run} · scan ${match.scan} · ${match.spectrum_id}`),
    toolbar(step("Previous", -1), step("Next", 1)),
    matchFacts(match),
  ];
  const scores = html("div", { class: "columns wide" }, scoreCard(match), runnersUpCard(match));
  if (match._spectrum < 0) {
    const remedy =
      match._spectrum === format.noRoom
        ? "This spectrum was left out to keep the report small. Run XLPairReport with a higher -report:max_spectra_mb."
        : "The report was made without this spectrum. Give its file to XLPairReport with -in_spectra.";
    const peptides = facts(chainsOf(match).map((chain, number) => [CHAIN_LETTERS[number], peptideElement(chain)]));
    return [html("section", { class: "card" }, summary, peptides), html("p", { class: "note" }, remedy), scores];
  }
  const spectrum = await spectrumOf(match);
  explainPeaks(match, spectrum.peaks);
  return [
    stage(zoomableSpectrum(match, spectrum), [summary, figureKey(match, spectrum)]),
    scores,
    html(
      "div",
      { class: "columns wide" },
      chainsOf(match).map((chain, number) =>
        ionCard(
          match,
          chain,
          number,
          spectrum.ions.filter((ion) => ion.chain === number),
        ),
      ),
    ),
  ];
}
