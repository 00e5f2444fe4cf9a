// A field with data-shown-when="kind=battery,generator" is shown only while `kind` has one of those values.
(() => {
  function showRelevantFields() {
    for (const input of document.querySelectorAll("[data-shown-when]")) {
      const [name, values] = input.dataset.shownWhen.split("=");
      const field = input.closest(".field");
      const isRelevant = values.split(",").includes(field.closest("form").elements[name].value);
      field.hidden = !isRelevant && !field.querySelector(".errorlist");
    }
  }

  document.addEventListener("change", showRelevantFields);
  showRelevantFields();
})();
