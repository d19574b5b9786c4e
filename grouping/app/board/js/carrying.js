// Carries a job or a stop to another day, by pointer or by keyboard, and has each day judged.
import { refer } from "./link.js";

const DRAG_PIXELS = 5;
const TURN_MILLISECONDS = 600;
const STEPS = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -7, ArrowDown: 7, PageUp: -28, PageDown: 28 };
const HEADINGS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

function nearest(from, [x, y], candidates) {
  const own = from.getBoundingClientRect();
  let best = null, least = Infinity;
  for (const candidate of candidates) {
    const box = candidate.getBoundingClientRect();
    const ahead = x ? (box.left - own.left) * x : (box.top - own.top) * y;
    const aside = x ? Math.abs(box.top + box.bottom - own.top - own.bottom) / 2 : Math.abs(box.left - own.left);
    const isPast = ahead >= Math.min(x ? own.width : own.height, x ? box.width : box.height) / 2;
    if (isPast && ahead + 4 * aside < least) [best, least] = [candidate, ahead + 4 * aside];
  }
  return best;
}

export default {
  data: () => ({ carried: null, target: null, verdict: null, pointer: null }),
  mounted() {
    this.listeners = [["pointermove", this.onPointerMove], ["pointerup", this.onPointerUp], ["pointercancel", this.putBack], ["keydown", this.onKey]];
    for (const [type, listener] of this.listeners) document.addEventListener(type, listener);
  },
  unmounted() {
    for (const [type, listener] of this.listeners) document.removeEventListener(type, listener);
    clearInterval(this.turning);
  },
  methods: {
    // Only one day is judged at a time, so that a quick hand leaves no queue behind.
    consider(day) {
      if (day === this.target) return;
      [this.target, this.verdict] = [day, null];
      if (!this.isJudging) this.judge();
    },
    async judge() {
      const item = this.carried ?? this.selected, day = this.target;
      if (!item || day === null || day === item.day) return;
      this.isJudging = true;
      const isCurrent = () => day === this.target && item.key === (this.carried ?? this.selected)?.key;
      await this.ask("judge", { item: refer(item), day }, ({ verdict }) => {
        if (isCurrent()) this.verdict = { ...verdict, day };
      });
      this.isJudging = false;
      if (!isCurrent()) this.judge();
    },
    pickUp(item) {
      [this.carried, this.target, this.verdict] = [item, item.day, null];
      document.activeElement.closest("input, select")?.blur();
      queueMicrotask(() => this.select(item)); // So that the first day is asked about before the details.
    },
    putBack() {
      this.pressed = this.carried = this.target = this.verdict = this.pointer = null;
      this.turnWeeks(null);
    },
    drop() {
      const { carried, target } = this;
      this.putBack();
      if (target !== null && target !== carried.day) this.move(carried, target);
    },

    onPointerDown(event) {
      const item = event.target.closest("[data-item]")?.item;
      if (this.carried && !event.target.closest(".day-picker")) this.putBack();
      if (item && event.button === 0) this.pressed = { item, x: event.clientX, y: event.clientY };
    },
    onPointerMove({ clientX: x, clientY: y }) {
      if (!this.pressed) return;
      if (!this.pointer && Math.hypot(x - this.pressed.x, y - this.pressed.y) < DRAG_PIXELS) return;
      const under = document.elementFromPoint(x, y);
      const day = under?.closest("[data-day]")?.dataset.day;
      if (!this.pointer) this.pickUp(this.pressed.item);
      this.pointer = { x, y };
      this.consider(day === undefined ? null : Number(day));
      this.turnWeeks(under?.closest("[data-turn]") ?? null);
    },
    onPointerUp() {
      if (this.pointer) {
        this.droppedAt = performance.now();
        this.drop();
      }
      this.pressed = null;
    },
    onClick(event) {
      const item = event.target.closest("[data-item]")?.item;
      const endsDrag = event.detail > 0 && performance.now() - this.droppedAt < 50;
      if (item && !endsDrag) this.select(item);
    },
    // Holding a job over an arrow turns the weeks.
    turnWeeks(arrow) {
      if (arrow === this.arrow) return;
      clearInterval(this.turning);
      if ((this.arrow = arrow)) this.turning = setInterval(() => arrow.click(), TURN_MILLISECONDS);
    },

    onKey(event) {
      if (event.ctrlKey || event.metaKey || event.altKey || this.isMending) return;
      if (event.target.matches("input, select, textarea")) return;
      if (this.carried ? this.steer(event.key) : this.command(event)) event.preventDefault();
    },
    steer(key) {
      if (key === "Escape" || key === "Tab") this.giveUp();
      else if (key === "Enter" || key === " ") this.drop();
      else if (key in STEPS && !this.pointer) this.stepBy(STEPS[key]);
      else return false;
      return true;
    },
    async giveUp() {
      const { day } = this.carried;
      this.putBack();
      await this.follow(day);
      this.focusSelected();
    },
    stepBy(step) {
      let day = (this.target ?? this.carried.day) + step;
      while (this.dayAt(day)?.open === false) day += Math.sign(step);
      if (!this.dayAt(day)) return;
      this.consider(day);
      this.follow(day);
    },
    command({ key, target }) {
      const item = target.closest("[data-item]")?.item ?? this.selected;
      if (key in HEADINGS && target.matches("[data-nav]")) {
        nearest(target, HEADINGS[key], this.$el.querySelectorAll("[data-nav]"))?.focus();
      } else if (key.toLowerCase() === "m" && item) this.pickUp(item);
      else if (key.toLowerCase() === "p" && item) this.select(item).then(() => this.details && this.pin(!this.details.pinned));
      else if (key === "/") this.$el.querySelector("[type=search]").focus();
      else if (key === "Escape") this.select(null);
      else return false;
      return true;
    },
  },
};
