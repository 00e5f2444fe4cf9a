// A field with data-shown-when="kind=battery,generator" is shown only while `kind` has one of those values.
// A select with data-fills has, as JSON, the values that each of its options puts into other fields.
// A data-site-link that is only a path, because the site's address is not saved, gets the one in this browser.
(() => {
  function showRelevantFields() {
    for (const input of document.querySelectorAll("[data-shown-when]")) {
      const [name, values] = input.dataset.shownWhen.split("=");
      const field = input.closest(".field");
      const isRelevant = values.split(",").includes(field.closest("form").elements[name].value);
      field.hidden = !isRelevant && !field.querySelector(".errorlist");
    }
  }

  function fillFrom({ dataset, value, form }) {
    for (const [name, filling] of Object.entries(JSON.parse(dataset.fills)[value] ?? {})) {
      form.elements[name].value = filling ?? "";
    }
  }

  document.addEventListener("change", ({ target }) => {
    if (target.dataset.fills) fillFrom(target);
    showRelevantFields();
  });
  showRelevantFields();
  for (const link of document.querySelectorAll("[data-site-link]")) {
    link.textContent = new URL(link.textContent, location.origin);
  }
})();
