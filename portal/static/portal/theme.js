// Light or dark follows the system until the reader chooses. This runs before the first paint.
(() => {
  const root = document.documentElement;
  const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
  const announce = () => document.dispatchEvent(new Event("themechange"));

  if (localStorage.theme) root.dataset.theme = localStorage.theme;
  systemIsDark.addEventListener("change", announce);
  document.addEventListener("click", (event) => {
    if (!event.target.closest("[data-switch-theme]")) return;
    const isDark = root.dataset.theme ? root.dataset.theme === "dark" : systemIsDark.matches;
    localStorage.theme = root.dataset.theme = isDark ? "light" : "dark";
    announce();
  });
})();
