// One week's jobs, day by day. Under This week they can be ticked.
import { DayField, Filters, Tags, WeekPicker } from "./controls.js";
import { count, refer } from "./link.js";

const TICKS = { done: "Done", missed: "Not done", skipped: "Skip" };

const Row = {
  components: { DayField, Tags },
  props: { job: Object, mark: Object, calendar: Object, canTick: Boolean },
  emits: ["tick"],
  data: () => ({ ticks: TICKS }),
  methods: {
    isOff(tick) {
      const { job, mark, calendar } = this;
      return mark.listed || (tick === "missed" && job.day > calendar.today) || (tick === "skipped" && job.tags.includes("statutory"));
    },
  },
  template: `
    <div class="work" :class="{ ticking: canTick }" role="group" :aria-label="job.name">
      <span class="muted" :title="job.craft">{{ job.craft }}</span>
      <span :title="job.time">{{ job.time }}</span>
      <span :title="job.name + ' ' + job.about"><b>{{ job.name }}</b> <tags :tags="job.tags" /> {{ job.about }}</span>
      <day-field v-if="canTick && mark.tick === 'done' && !mark.listed" :model-value="mark.doneOn" :calendar="calendar" aria-label="Done on"
                 title="The day on which it was finished" @update:model-value="$emit('tick', 'done', $event)" />
      <span v-else class="muted" :title="job.where">{{ mark.listed ? "Done, by the task list" : job.where }}</span>
      <template v-if="canTick">
        <button v-for="(title, tick) in ticks" class="plain" :class="tick" :aria-pressed="mark.tick === tick" :disabled="isOff(tick)"
                @click="$emit('tick', mark.tick === tick ? null : tick, null)">{{ title }}</button>
      </template>
    </div>`,
};

// `board` is the step's component, which has the link to the server.
export default {
  components: { Filters, Row, WeekPicker },
  props: { board: Object, canTick: Boolean },
  data: () => ({ marks: {} }),
  computed: {
    shown() { return this.board.screen.shown; },
    calendar() { return this.board.calendar; },
  },
  watch: { shown() { this.marks = {}; } },
  mounted() { this.$el.querySelector(".today")?.scrollIntoView(); },
  methods: {
    count,
    markOf(job) { return this.marks[job.key] ?? job; },
    unticked(day) { return day.jobs.filter((job) => !this.markOf(job).tick); },
    tick(jobs, tick, day = null) {
      this.board.change("tick", { items: jobs.map(refer), tick, day }, ({ marks }) => Object.assign(this.marks, marks));
    },
  },
  template: `
    <section class="card sheet" aria-label="The week's jobs">
      <div class="toolbar">
        <week-picker :week="board.view.week" :calendar="calendar" @choose="board.look({ week: $event })" />
        <slot></slot>
        <div class="grow"></div>
        <filters :view="board.view" :calendar="calendar" @filter="board.filter" />
      </div>
      <div class="canvas" :data-week="shown.index">
        <div v-if="!shown.days.length" class="nothing">
          {{ board.isFiltered ? "No job matches" : "No job starts" }} in this week.
          <button v-if="shown.next !== null" class="link" @click="board.look({ week: shown.next })">
            Go to week {{ calendar.weeks[shown.next].number }}
          </button>
        </div>
        <div v-for="day in shown.days" :key="day.label" role="group" :aria-label="day.label" :class="{ today: day.day === calendar.today }">
          <div class="day">
            <b>{{ day.label }}{{ day.day === calendar.today ? " · Today" : "" }}</b>
            <span class="muted grow">{{ count(day.jobs.length, "job") }}{{ day.note && " · " + day.note }}</span>
            <button v-if="canTick && day.day <= calendar.today && unticked(day).length" class="link" @click="tick(unticked(day), 'done')">
              Tick {{ unticked(day).length < day.jobs.length ? "the rest" : "all" }} as done
            </button>
          </div>
          <row v-for="job in day.jobs" :key="job.key" v-memo="[job, markOf(job)]" :job="job" :mark="markOf(job)" :calendar="calendar" :can-tick="canTick"
               @tick="(mark, on) => tick([job], mark, on)" />
        </div>
      </div>
    </section>`,
};
