// Draws each .chart from the JSON beside it. Figures name their colours as CSS variables, so themes apply.
(() => {
  const plotlyUrl = document.currentScript.dataset.plotly;
  const phone = matchMedia("(max-width: 50rem)");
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
    return {
      uirevision: "kept", // Zoom and hidden lines outlive a refresh.
      font: { family: getComputedStyle(document.body).fontFamily, size: phone.matches ? 11 : 12, color: muted },
      paper_bgcolor: surface,
      plot_bgcolor: surface,
      margin: { t: 8, r: 16, b: 8, l: 8, pad: 4 },
      hovermode: "x unified",
      hoverlabel: { bgcolor: surface, bordercolor: line, font: { color: text }, namelength: -1 },
      showlegend: true,
      legend: { orientation: "h", traceorder: "reversed", x: 0, y: 1.02, yanchor: "bottom" },
      modebar: { bgcolor: surface, color: muted, activecolor: text },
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
      },
      yaxis: { ...axis, tickformat: ",~f", ...layout.yaxis },
    };
  }

  async function draw(element) {
    await loadPlotly();
    const figure = JSON.parse(document.getElementById(`${element.id}-figure`).textContent, withColours);
    const traces = figure.data.map((trace) => ({ x: figure.x, ...trace }));
    if (figure.layout.height) element.style.height = `${figure.layout.height}px`;
    await Plotly.react(element, traces, themed(figure.layout), {
      responsive: true,
      displaylogo: false,
      showTips: false,
      // Naming the buttons leaves out any that would send the chart to another host.
      modeBarButtons: [["zoomIn2d", "zoomOut2d", "resetScale2d", "toImage"]],
      displayModeBar: phone.matches ? false : "hover",
    });
    element.dataset.drawn = "";
  }

  const drawAll = () => document.querySelectorAll(".chart").forEach(draw);
  document.addEventListener("htmx:afterSettle", drawAll);
  document.addEventListener("themechange", drawAll);
  phone.addEventListener("change", drawAll);
  drawAll();
})();
