// The year by line, and each line's tasks below it.
import { WeekHeads } from "./controls.js";
import { count } from "./link.js";

export default {
  components: { WeekHeads },
  props: { shown: Object, calendar: Object, selected: String },
  emits: ["open", "toggle"],
  computed: {
    most() { return this.shown.rows.reduce((most, row) => Math.max(most, ...row.weeks.map((week) => week.hours)), 0); },
  },
  methods: {
    count,
    // The root keeps ordinary weeks apart when one long stop sets the scale.
    heat({ hours }) { return hours ? 0.08 + 0.47 * Math.sqrt(hours / this.most) : 0; },
    short({ hours, stops }) { return !stops ? "" : hours > 0 && hours < 1 ? "<1" : Math.round(hours); },
    about(row, week, index) {
      const down = week.stops ? `${+week.hours.toFixed(1)} h down in ${count(week.stops, "stop")}` : "no stop";
      return `${row.name}, ${this.calendar.weeks[index].title}: ${down}${week.shut ? ", planned shutdown" : ""}`;
    },
    dayLabel({ week, day }) { return this.calendar.weeks[week].days.find((own) => own.day === day)?.label; },
  },
  template: `
    <div class="year-view chart" :style="{ '--weeks': calendar.planned }" data-view="year">
      <week-heads :calendar="calendar" corner="Week" end="Hours" @open="$emit('open', $event)" />
      <template v-for="row in shown.rows" :key="row.line">
        <div class="strip line">
          <button class="name" data-nav :aria-expanded="row.open" :title="row.name" @click="$emit('toggle', row.line)">
            <span class="fold">{{ row.open ? "▾" : "▸" }}</span><b>{{ row.name }}</b><small>{{ count(row.count, "task") }}</small>
          </button>
          <button v-for="(week, index) in row.weeks" class="cell" data-nav tabindex="-1" :title="about(row, week, index)"
                  :class="{ shut: week.shut, broken: week.broken }" :style="{ '--heat': heat(week) }"
                  @click="$emit('open', calendar.lines.length > 1 ? { week: index, line: row.line } : { week: index })">{{ short(week) }}</button>
          <div class="total">{{ row.total }}</div>
        </div>
        <div v-for="task in row.tasks" class="strip task">
          <div class="name" :title="task.name + ' ' + task.about"><b>{{ task.name }}</b><span>{{ task.about }}</span></div>
          <button v-for="mark in task.marks" class="mark" data-nav tabindex="-1" :data-item="mark.key" .item="mark"
                  :class="{ running: task.running, broken: mark.broken, selected: mark.key === selected }"
                  :style="{ gridColumn: mark.week + 2 }"
                  :title="task.name + ', ' + dayLabel(mark) + (mark.count > 1 ? ' and ' + (mark.count - 1) + ' more that week' : '')"></button>
          <div class="total">{{ count(task.marks.reduce((sum, mark) => sum + mark.count, 0), "job") }}</div>
        </div>
        <div v-if="row.open && row.count > row.tasks.length" class="more-rows">
          {{ count(row.count - row.tasks.length, "more task") }}. Narrow the search to find one.
        </div>
      </template>
      <div class="legend">
        <span><i class="down"></i>Hours that the line is down</span>
        <span><i class="shut"></i>Planned shutdown, not counted</span>
        <span><i class="dot"></i>Job in a stop</span>
        <span><i class="dot running"></i>Job while running</span>
      </div>
    </div>`,
};
