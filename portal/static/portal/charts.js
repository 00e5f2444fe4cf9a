// Draws each .chart from the JSON beside it. Figures name their colours as CSS variables, so themes apply.
(() => {
  const plotlyUrl = document.currentScript.dataset.plotly;
  const phone = matchMedia("(max-width: 50rem)");
  const zooms = new WeakMap(); // The period that the reader chose, by chart.
  let plotlyLoaded;

  // The library is large, so only a page with a chart asks for it.
  function loadPlotly() {
    plotlyLoaded ??= new Promise((onload) => {
      document.head.append(Object.assign(document.createElement("script"), { src: plotlyUrl, onload }));
    });
    return plotlyLoaded;
  }

  function resolved(colour) {
    const probe = document.body.appendChild(document.createElement("i"));
    probe.style.color = colour;
    const value = getComputedStyle(probe).color;
    probe.remove();
    return value;
  }

  function withColours(key, value) {
    if (key === "colorscale") return value.map(([at, colour]) => [at, resolved(colour)]);
    return key.endsWith("color") ? resolved(value) : value;
  }

  function themed(layout) {
    const [text, muted, line, surface] = ["text", "muted", "line", "surface"].map((name) =>
      resolved(`var(--${name})`),
    );
    const axis = { gridcolor: line, linecolor: line, zerolinecolor: line, automargin: true };
    const titled = ({ title }) => ({ font: { size: 12 }, standoff: 10, ...title });
    return {
      uirevision: "kept", // Zoom and hidden lines outlive a refresh.
      font: { family: getComputedStyle(document.body).fontFamily, size: phone.matches ? 11 : 12, color: muted },
      paper_bgcolor: surface,
      plot_bgcolor: surface,
      margin: { t: 8, r: phone.matches ? 12 : 28, b: 8, l: phone.matches ? 8 : 68, pad: 4 },
      hovermode: "x unified",
      hoverlabel: { bgcolor: surface, bordercolor: line, font: { color: text }, namelength: -1 },
      showlegend: true,
      legend: { orientation: "h", traceorder: "reversed", x: 0, y: 1.02, yanchor: "bottom" },
      modebar: { orientation: "v", bgcolor: surface, color: muted, activecolor: text },
      dragmode: phone.matches ? false : "zoom", // On a phone, a drag must scroll the page.
      ...layout,
      xaxis: {
        ...axis,
        hoverformat: "%a %-d %b, %H:%M",
        tickformatstops: [
          { dtickrange: [null, 86399999], value: "%H:%M\n%a %-d %b" },
          { dtickrange: [86399999, null], value: "%a %-d\n%b %Y" },
        ],
        tickangle: 0,
        spikecolor: muted,
        spikethickness: -2,
        ...layout.xaxis,
        title: titled(layout.xaxis),
      },
      yaxis: { ...axis, tickformat: ",~f", ...layout.yaxis, title: titled(layout.yaxis) },
    };
  }

  async function draw(element) {
    delete element.dataset.drawn;
    await loadPlotly();
    const figure = JSON.parse(document.getElementById(`${element.id}-figure`).textContent, withColours);
    const traces = figure.data.map((trace) => ({ x: figure.x, ...trace }));
    const layout = themed(figure.layout);
    // Plotly would drop the reader's zoom whenever the figure's own range moved on with the clock.
    layout.xaxis.uirevision = false;
    if (zooms.has(element)) layout.xaxis.range = [...zooms.get(element)];
    if (layout.height) element.style.height = `${layout.height}px`;
    const isFirstDrawing = !element.layout;
    await Plotly.react(element, traces, layout, {
      responsive: true,
      doubleClick: "autosize",
      displaylogo: false,
      showTips: false,
      // Naming the buttons leaves out any that would send the chart to another host.
      modeBarButtons: [["zoomIn2d", "zoomOut2d", "autoScale2d", "toImage"]],
      displayModeBar: phone.matches ? false : "hover",
    });
    if (isFirstDrawing) element.on("plotly_relayout", (changes) => noteZoom(element, changes));
    markZoomButtons(element);
    element.dataset.drawn = "";
  }

  function noteZoom(element, changes) {
    if (changes["xaxis.autorange"]) {
      zooms.delete(element);
      draw(element);
    } else if (Object.keys(changes).some((key) => key.startsWith("xaxis.range"))) {
      zooms.set(element, [...element.layout.xaxis.range]);
      markZoomButtons(element);
    }
  }

  function markZoomButtons(element) {
    for (const button of document.querySelectorAll(`[data-chart="${element.id}"] button`)) {
      button.ariaPressed = button.value === String(zooms.get(element) ?? "");
    }
  }

  document.addEventListener("click", ({ target }) => {
    const element = document.getElementById(target.parentElement?.dataset.chart);
    if (!element?.layout) return;
    const period = target.value ? { "xaxis.range": target.value.split(",") } : { "xaxis.autorange": true };
    Plotly.relayout(element, { ...period, "yaxis.autorange": true });
  });

  const drawAll = () => document.querySelectorAll(".chart").forEach(draw);
  document.addEventListener("htmx:afterSettle", drawAll);
  document.addEventListener("themechange", drawAll);
  phone.addEventListener("change", drawAll);
  drawAll();
})();
