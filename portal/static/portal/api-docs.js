// Swagger UI, in the site's theme. It keeps no token, and calls no other host.
(() => {
  const root = document.documentElement;
  const domNode = document.getElementById("api-docs");

  function followTheme() {
    const theme = root.dataset.theme ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");
    root.classList.toggle("dark-mode", theme === "dark");
  }

  document.addEventListener("themechange", followTheme);
  followTheme();
  SwaggerUIBundle({
    domNode,
    url: domNode.dataset.schema,
    validatorUrl: null,
    defaultModelsExpandDepth: -1,
  });
})();
