// htmx refreshes #content. This keeps the reader's place while it does, and says when it cannot.
(() => {
  const content = document.getElementById("content");
  const offline = document.getElementById("offline");
  const all = (selector) => [...content.querySelectorAll(selector)];
  const SCROLLING = ".scroll, .days, .tabs";
  const FOCUSABLE = "a, button, [tabindex]";
  // A control is known by what it does, since its place in a list may have changed.
  const identity = (element) =>
    element.id || ["formaction", "href", "aria-label"].map((name) => element.getAttribute(name)) + (element.text ?? "");
  let place;

  content.addEventListener("htmx:beforeRequest", (event) => {
    const isSelecting = !getSelection().isCollapsed;
    if (document.hidden || isSelecting) event.preventDefault();
  });
  document.addEventListener("visibilitychange", () => content.dispatchEvent(new Event("refresh")));

  content.addEventListener("htmx:beforeSwap", (event) => {
    const wasSignedOut = new URL(event.detail.xhr.responseURL).pathname !== location.pathname;
    if (wasSignedOut) {
      event.preventDefault();
      location.reload();
    }
    place = {
      top: scrollY,
      lefts: all(SCROLLING).map((element) => element.scrollLeft),
      focused: content.contains(document.activeElement) && identity(document.activeElement),
    };
  });

  content.addEventListener("htmx:afterSwap", () => {
    all(SCROLLING).forEach((element, index) => (element.scrollLeft = place.lefts[index] ?? 0));
    if (place.focused) {
      all(FOCUSABLE).find((element) => identity(element) === place.focused)?.focus({ preventScroll: true });
    }
    scrollTo(scrollX, place.top);
  });

  content.addEventListener("htmx:afterRequest", (event) => (offline.hidden = Boolean(event.detail.successful)));
})();
