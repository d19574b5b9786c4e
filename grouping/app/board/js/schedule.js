// The step in which a plan is seen and changed.
import { markRaw } from "vue";
import carrying from "pmgroup-board/carrying.js";
import { Failure, Filters, Paper, WeekPicker } from "pmgroup-board/controls.js";
import JobDetails from "pmgroup-board/details.js";
import link, { count, refer } from "pmgroup-board/link.js";
import LoadView from "pmgroup-board/load.js";
import WeekView from "pmgroup-board/week.js";
import YearView from "pmgroup-board/year.js";

const HINTS = {
  year: "Choose a week to see and move its jobs, or a line to list its tasks.",
  week: "Choose a job for its details. Drag a job or a stop to another day.",
  load: "Choose a week to see its jobs.",
};

export default {
  mixins: [link, carrying],
  components: { Failure, Filters, JobDetails, LoadView, Paper, WeekPicker, WeekView, YearView },
  data() {
    const kinds = { year: "Year", week: "Week", load: "Load" };
    return { kinds, selected: null, details: null, wanted: this.first.view.panel, outcome: null, failure: null, isMending: false, page: null };
  },
  computed: {
    panels() {
      const { brokenCount, moves } = this.state;
      return Object.entries({
        details: this.selected && "Details",
        rules: (brokenCount || this.failure) && `Broken rules (${brokenCount})`,
        moves: moves && `What moved (${moves.count})`,
      }).filter(([, title]) => title);
    },
    panel() {
      const names = this.panels.map(([name]) => name);
      if (names.includes(this.wanted)) return this.wanted;
      return this.screen.kind === "week" ? names.find((name) => name !== "moves") ?? "help" : null;
    },
    hint() {
      if (this.panel !== "moves") return HINTS[this.screen.kind];
      return `The plan is up to date: ${count(this.state.moves.count, "job")} changed. Issue it again when you are ready.`;
    },
    isConsidering() { return this.carried !== null || this.target !== null; },
    said() { return this.isConsidering ? this.verdict : this.outcome; },
    opening() {
      const day = this.dayAt(this.said.day)?.label;
      return this.said.isMade ? `Moved to ${day}.` : this.isConsidering ? `Move to ${day}?` : `${day}: not moved.`;
    },
    isEmpty() { return this.screen.kind === "week" ? !this.screen.shown.count : !this.screen.shown.rows.length; },
  },
  watch: {
    wanted(panel) { this.ask("remember", { view: { panel } }); },
  },
  mounted() {
    if (this.first.view.selected) this.select(this.first.view.selected, this.wanted);
  },
  methods: {
    count,
    select(item, panel = "details") {
      const isNew = item?.key !== this.selected?.key;
      [this.selected, this.wanted] = [item, item ? panel : null];
      return isNew ? this.refreshDetails() : this.fetching ?? Promise.resolve();
    },
    refreshDetails() {
      const item = this.selected;
      if (!item) this.details = null;
      return (this.fetching = this.ask("details", { item: item && refer(item) }, ({ details }) => {
        if (item?.key !== this.selected?.key) return;
        this.details = details && markRaw(details);
        this.selected = details && { ...item, ...details.item };
      }));
    },
    async goTo({ item, day }) {
      if (day === null) return;
      if (item) this.select(item, this.wanted ?? this.panel);
      await this.look({ kind: "week", week: this.weekOf(day), search: "", line: null, craft: null });
      this.selectedCard()?.scrollIntoView({ block: "center" });
    },
    async follow(day) {
      if (this.view.kind === "week" && this.weekOf(day) !== this.view.week) await this.look({ week: this.weekOf(day) });
    },
    // A drag finds its own days, and the keyboard keeps its day when the pointer wanders off.
    hover(day) {
      if (!this.pointer && !(this.carried && day === null)) this.consider(day);
    },
    selectedCard() { return this.$el.querySelector("[data-item].selected"); },
    focusSelected() { this.$nextTick(() => this.selectedCard()?.focus()); },
    move(item, day) {
      this.putBack();
      if (day === item.day) return;
      this.failure = this.outcome = null;
      this.change("move", { item: refer(item), day }, ({ verdict, selected }) => {
        this.outcome = { ...verdict, day, isMade: Boolean(selected) };
        if (!selected) return;
        this.view.week = Math.min(this.weekOf(day), this.calendar.weeks.length - 1);
        this.select(selected, verdict.kind === "bad" ? "rules" : "details");
        this.focusSelected();
      });
    },
    pin(isPinned) {
      this.outcome = null;
      this.change("pin", { item: refer(this.selected), is_pinned: isPinned }, () => this.refreshDetails());
    },
    tick(tick) {
      this.outcome = null;
      const args = { items: [refer(this.selected)], tick: tick === this.details.tick ? null : tick, kind: this.screen.kind, day: null };
      this.change("tick", args, () => this.refreshDetails());
    },
    chart() { this.ask("chart", { item: refer(this.selected) }, ({ page }) => (this.page = page)); },
    async mend() {
      [this.isMending, this.failure] = [true, null];
      await this.ask("mend", {}, ({ failure }) => ([this.failure, this.wanted] = [failure, "rules"]));
      this.isMending = false;
    },
    toggle(line) {
      const { toggled } = this.view;
      this.look({ toggled: toggled.includes(line) ? toggled.filter((other) => other !== line) : [...toggled, line] });
    },
    open(changes) { this.look({ kind: "week", ...changes }); },
  },
  template: `
    <div class="board schedule" :class="{ dragging: pointer }" :data-busy="waiting > 0" @pointerdown="onPointerDown" @click="onClick">
      <div class="toolbar">
        <div class="switch" role="group" aria-label="View">
          <button v-for="(title, kind) in kinds" :aria-pressed="view.kind === kind" @click="look({ kind })">{{ title }}</button>
        </div>
        <week-picker v-if="view.kind === 'week'" :week="view.week" :calendar="calendar" @choose="look({ week: $event })" />
        <div class="grow"></div>
        <button v-if="isFiltered" class="link" @click="clearFilters">Clear filters</button>
        <filters :view="view" :calendar="calendar" @filter="filter" />
      </div>

      <div class="status" :class="state.brokenCount ? 'draft' : 'valid'">
        <div class="standing" data-standing>
          <button v-if="state.brokenCount" class="link" @click="wanted = 'rules'">Draft: breaks {{ count(state.brokenCount, "rule") }}</button>
          <b v-else>Keeps every rule <span v-if="state.late" class="tag off">{{ state.late }}</span></b>
          <span>{{ state.downtime }}</span>
        </div>
        <div class="verdict" role="status" :class="said?.kind" :data-verdict="said?.day" :data-outcome="said && said === outcome || null">
          <template v-if="said">
            <b>{{ opening }} {{ said.headline }}.</b>
            <span :title="said.detail">{{ said.detail }}</span>
          </template>
          <span v-else-if="carried && pointer">Drop it on a day here, or in the calendar on the right. Esc puts it back.</span>
          <span v-else-if="carried">Choose a day with the arrow keys. Enter moves it, and Esc leaves it.</span>
          <span v-else>{{ state.byHand || hint }}</span>
        </div>
        <template v-if="state.byHand || state.brokenCount">
          <button v-if="outcome?.isMade && state.byHand" class="plain" :disabled="isMending" @click="ask('undo')">Undo this move</button>
          <button class="plain" :class="{ primary: state.brokenCount }" :disabled="isMending" @click="mend"
                  :title="state.byHand ? 'Keep what you moved, and move as little else as possible' : 'Move as little as possible to keep every rule'">
            {{ state.byHand ? "Pin and mend" : "Mend the plan" }}
          </button>
        </template>
        <button v-else-if="state.moves && panel !== 'moves'" class="link" @click="wanted = 'moves'">What moved</button>
      </div>

      <div class="body" :inert="isMending">
        <div class="canvas">
          <div v-if="isEmpty" class="nothing">
            {{ isFiltered ? "No job matches" : "No job is planned" }}{{ screen.kind === "week" ? " in this week." : "." }}
            <button v-if="screen.shown.next != null" class="link" @click="look({ week: screen.shown.next })">
              Go to week {{ calendar.weeks[screen.shown.next].number }}
            </button>
          </div>
          <week-view v-if="screen.kind === 'week' && screen.shown.days.length" :shown="screen.shown" :selected="selected?.key" :carried="carried?.key"
                     :target="target" :details="details?.item.key === selected?.key ? details : null" :show-all="view.search !== ''" />
          <year-view v-else-if="screen.kind === 'year' && !isEmpty" :shown="screen.shown" :calendar="calendar" :selected="selected?.key"
                     @open="open" @toggle="toggle" />
          <load-view v-else-if="screen.kind === 'load' && !isEmpty" :shown="screen.shown" :calendar="calendar" @open="open" />
        </div>

        <aside v-if="panel">
          <div v-if="panels.length" class="panels">
            <button v-for="[name, title] in panels" :aria-pressed="panel === name" @click="wanted = name">{{ title }}</button>
            <button v-if="selected || screen.kind !== 'week'" class="close" aria-label="Close" @click="select(null); wanted = null">×</button>
          </div>
          <template v-if="panel === 'details'">
            <job-details v-if="details" :details="details" :calendar="calendar" :target="target"
                         :class="{ stale: details.item.key !== selected.key }"
                         @consider="hover" @move="move(selected, $event)" @pin="pin" @tick="tick" @chart="chart"
                         @select="select" @reveal="goTo({ item: selected, day: selected.day })"
                         :is-in-view="screen.kind === 'week' && (isConsidering || weekOf(selected.day) === view.week)" />
          </template>
          <section v-else-if="panel === 'rules'" aria-label="Broken rules">
            <failure v-if="failure" :failure="failure" />
            <div v-if="state.brokenCount" class="muted">
              A draft cannot be issued.
              {{ state.byHand ? "Pin and mend keeps what you moved, and moves as little else as it can." : "Mending moves as little as it can." }}
            </div>
            <div v-if="state.overrules" class="notice warn">
              A job that you moved is outside its window. Pinning overrules that window, and may pin the task's earlier jobs too.
            </div>
            <div>
              <button v-for="rule in state.broken" class="entry bad" @click="goTo(rule)">{{ rule.sentence }}</button>
            </div>
            <div v-if="state.brokenCount > state.broken.length" class="muted">And {{ state.brokenCount - state.broken.length }} more.</div>
          </section>
          <section v-else-if="panel === 'moves'" aria-label="What moved">
            <div v-if="state.moves.released" class="notice warn">
              {{ state.moves.released }} could not stay where you put it. The notes below say why.
            </div>
            <div v-if="!state.moves.count">No other job had to move.</div>
            <div v-else>
              <button v-for="row in state.moves.rows" class="entry" @click="goTo(row)"><b>{{ row.name }}</b><small>{{ row.change }}</small></button>
            </div>
            <div v-if="state.moves.count > state.moves.rows.length" class="muted">
              And {{ state.moves.count - state.moves.rows.length }} more, which the workbook lists.
            </div>
            <details v-if="state.moves.notes.length" class="muted" :open="Boolean(state.moves.released)">
              <summary>Notes ({{ state.moves.notes.length }})</summary>
              <ul><li v-for="note in state.moves.notes">{{ note }}</li></ul>
            </details>
          </section>
          <section v-else class="help" aria-label="Help">
            <h2>Change the plan</h2>
            <p><b>Choose</b> a job to see its window, its risk and why it is on that day.</p>
            <p><b>Drag</b> a job or a whole stop to another day. You see what that does before you let go.
               For another week, drop it on the calendar that appears here.</p>
            <p><b>Pin and mend</b> then keeps your moves and repairs the rest.</p>
            <dl>
              <dt><kbd>←</kbd><kbd>↑</kbd><kbd>↓</kbd><kbd>→</kbd></dt><dd>Go from job to job</dd>
              <dt><kbd>M</kbd></dt><dd>Move: arrows, then Enter</dd>
              <dt><kbd>P</kbd></dt><dd>Pin or unpin</dd>
              <dt><kbd>/</kbd></dt><dd>Search</dd>
              <dt><kbd>Ctrl</kbd><kbd>Z</kbd></dt><dd>Undo</dd>
            </dl>
            <div class="legend"><span><i class="stopped"></i>Stops its line</span><span><i class="runs"></i>Done while running</span></div>
          </section>
        </aside>
      </div>

      <paper v-if="page" :page="page" title="The stop" @close="page = null" />
      <div v-if="pointer" class="ghost" :class="verdict?.kind" :style="{ translate: 'min(' + (pointer.x + 14) + 'px, 100vw - 100% - 8px) ' + (pointer.y + 18) + 'px' }">
        <b>{{ carried.name ?? details?.title }}</b><span v-if="verdict">{{ verdict.headline }}</span>
      </div>
    </div>`,
};
