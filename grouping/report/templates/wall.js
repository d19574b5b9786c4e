(() => {
  "use strict";
  // A study replaces the plan's elements, so events are caught on their holder.
  const holder = document.getElementById("plan");
  const picker = () => holder.querySelector('[data-control="week"]');

  function showWeek(index) {
    const week = holder.querySelector(`[data-week="${index}"]`);
    if (!week) return false;
    holder.querySelector(".week.shown").classList.remove("shown");
    week.classList.add("shown");
    picker().value = index;
    return true;
  }

  holder.addEventListener("change", ({ target }) => target === picker() && showWeek(target.value));
  holder.addEventListener("click", ({ target }) => {
    const { goto, step, control } = target.dataset;
    if (goto && showWeek(goto)) holder.querySelector(".weeks").scrollIntoView({ behavior: "smooth" });
    if (step) showWeek(picker().options[picker().selectedIndex + Number(step)]?.value);
    if (control === "print") {
      document.body.classList.add("one-week");
      print();
    }
    if (control === "print-stop") {
      const own = target.closest("details");
      holder.querySelectorAll(".longest details").forEach((d) => d.classList.toggle("chosen", d === own));
      document.body.classList.add("stop-alone");
      print();
    }
  });
  addEventListener("afterprint", () => document.body.classList.remove("one-week", "stop-alone"));
})();
