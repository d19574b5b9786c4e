// One job or stop: its facts, the days to which it can go, and the reasons for its day.
import { Tags } from "./controls.js";
import { weekOf } from "./link.js";

const WEEKDAYS = ["Mo", "Tu", "We", "Th", "Fr", "Sa", "Su"];
const ROWS = 6, SPARE_ROWS = 3, ROW_PIXELS = 26;

const DayPicker = {
  props: { details: Object, calendar: Object, target: Number },
  emits: ["consider", "move"],
  data: () => ({ weekdays: WEEKDAYS, top: 0 }),
  computed: {
    stopDays() { return new Set(this.details.stopDays); },
    // Only the weeks in and around sight are drawn, so that picking a job up is quick.
    rows() {
      const first = Math.max(0, this.top - SPARE_ROWS);
      return this.calendar.weeks.slice(first, this.top + ROWS + SPARE_ROWS).map((week, at) => ({ week, index: first + at }));
    },
  },
  watch: {
    "details.item.key"() { this.centre(); },
    target(day) {
      const index = weekOf(this.calendar, day), top = this.$refs.weeks.scrollTop / ROW_PIXELS;
      if (day !== null && (index + 1 <= top || index >= top + ROWS)) this.scrollTo(index < top ? index : index - ROWS + 1);
    },
  },
  mounted() { this.centre(); },
  methods: {
    centre() { this.scrollTo(weekOf(this.calendar, this.details.item.day) - 2); },
    scrollTo(row) {
      this.$refs.weeks.scrollTop = row * ROW_PIXELS;
      this.onScroll();
    },
    onScroll() { this.top = Math.round(this.$refs.weeks.scrollTop / ROW_PIXELS); },
    pixels: (rows) => `${rows * ROW_PIXELS}px`,
    look({ day, open }) {
      const { first, last, due, item, full = [] } = this.details;
      return {
        window: open && first <= day && day <= last,
        own: day === item.day,
        due: day === due,
        full: full.includes(day),
        "has-stop": this.stopDays.has(day),
        target: day === this.target,
      };
    },
    margin({ month, number, days }) {
      if (!month) return `Wk ${number}`;
      const [first, last] = [days[0], days[6]].map(({ label }) => label.split(" ")[2]);
      return first === last ? first : `${first}/${last}`;
    },
  },
  template: `
    <div class="day-picker">
      <h3>Move it to</h3>
      <div v-if="calendar.start" class="days"><small></small><small v-for="name in weekdays">{{ name }}</small></div>
      <div ref="weeks" class="weeks" tabindex="-1" @scroll="onScroll" @mouseleave="$emit('consider', null)">
        <div :style="{ height: pixels(calendar.weeks.length), paddingTop: pixels(rows[0]?.index ?? 0) }">
          <div v-for="{ week, index } in rows" :key="index" class="days">
            <small>{{ margin(week) }}</small>
            <button v-for="day in week.days" tabindex="-1" :class="[look(day), { closed: !day.open }]" :data-day="day.day"
                    :aria-label="'Move to ' + day.label" @mousemove="$emit('consider', day.day)" @click="$emit('move', day.day)">
              {{ day.day < 0 ? "" : day.short }}
            </button>
          </div>
        </div>
      </div>
      <div class="legend">
        <span><i class="window"></i>Window</span>
        <span v-if="'due' in details"><i class="due"></i>Due</span>
        <span v-if="stopDays.size"><i class="dot"></i>Line stops</span>
        <span v-if="details.full?.length"><s>12</s> No room</span>
      </div>
    </div>`,
};

export default {
  components: { DayPicker, Tags },
  props: { details: Object, calendar: Object, target: Number, isInView: Boolean },
  emits: ["consider", "move", "pin", "tick", "select", "reveal", "chart"],
  template: `
    <section class="details" aria-label="Details">
      <div>
        <h2>{{ details.title }} <tags :tags="details.tags ?? []" /></h2>
        <div class="muted">{{ details.about }}</div>
      </div>
      <dl><template v-for="[label, value] in details.facts"><dt>{{ label }}</dt><dd>{{ value }}</dd></template></dl>
      <div class="actions">
        <button class="plain" title="A pinned job keeps its day whenever you plan again (P)" @click="$emit('pin', !details.pinned)">
          {{ details.pinned ? "Unpin" : "Pin" }}
        </button>
        <button v-if="details.hasChart" class="plain" title="Its jobs in time, what sets its length, and what one more person would save"
                @click="$emit('chart')">Chart</button>
        <template v-if="!details.members && calendar.start">
          <button class="plain done" :aria-pressed="details.tick === 'done'" @click="$emit('tick', 'done')">Done</button>
          <button class="plain missed" :aria-pressed="details.tick === 'missed'" :disabled="!details.mayMiss" @click="$emit('tick', 'missed')">Not done</button>
        </template>
      </div>
      <button v-if="!isInView" class="link" @click="$emit('reveal')">Show it in its week</button>
      <day-picker :details="details" :calendar="calendar" :target="target"
                  @consider="$emit('consider', $event)" @move="$emit('move', $event)" />
      <div v-if="details.reasons">
        <h3>Why this day</h3>
        <ul><li v-for="reason in details.reasons">{{ reason }}</li></ul>
        <button v-for="stop in details.stops" class="link" @click="$emit('select', stop)">
          Choose the whole stop{{ details.stops.length > 1 ? " of " + stop.name : "" }}
        </button>
      </div>
      <div v-else>
        <h3>Its jobs</h3>
        <button v-for="job in details.members" class="entry" @click="$emit('select', job)">
          <span><b>{{ job.name }}</b> {{ job.about }}</span><small>{{ job.time }}</small>
        </button>
      </div>
      <div v-if="details.history && calendar.start" role="group" aria-label="History">
        <h3>History</h3>
        <div v-if="!details.history.rows.length" class="muted">The record has nothing on this task.</div>
        <dl><template v-for="[day, what] in details.history.rows"><dt>{{ day }}</dt><dd>{{ what }}</dd></template></dl>
        <div v-if="details.history.more" class="muted">And {{ details.history.more }} more in the record.</div>
      </div>
    </section>`,
};
