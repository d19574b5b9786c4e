// The step in which a plan is issued.
import { Paper } from "pmgroup-board/controls.js";
import JobList from "pmgroup-board/jobs.js";
import link, { count } from "pmgroup-board/link.js";

const FILES = [
  { extension: "xlsx", title: "Workbook", about: "The work list and every stop, for Excel" },
  { extension: "html", title: "Report", about: "One page with charts, to send or to print" },
  { extension: "ics", title: "Calendar", about: "An event for each job, as .ics" },
];

export default {
  mixins: [link],
  components: { JobList, Paper },
  data() {
    const { overruled, parts } = this.first;
    return { files: FILES, fixedKind: "list", overruled, parts, craft: null, quarter: null, making: new Set(), page: null };
  },
  computed: { board() { return this; } },
  methods: {
    count,
    async during(name, request) {
      this.making.add(name);
      await request;
      this.making.delete(name);
    },
    download(extension) {
      const part = extension === "ics" ? { craft: this.craft, quarter: this.quarter } : {};
      this.during(extension, this.ask("download", { extension, ...part }));
    },
    showPage() { this.during("page", this.ask("print_week", {}, ({ page }) => (this.page = page))); },
  },
  template: `
    <div class="board issue" :data-busy="waiting > 0">
      <div class="column">
        <section class="card" aria-label="Issue the plan">
          <h2>Issue the plan</h2>
          <div v-if="state.brokenCount" class="notice bad">
            <div><b>This is a draft.</b> It breaks {{ count(state.brokenCount, "rule") }}, so it cannot be downloaded or printed.</div>
            <button class="plain" @click="$emit('go', 'schedule')">Mend it under Schedule</button>
          </div>
          <div v-else-if="overruled.length" class="notice warn">
            Pinned outside the window: {{ overruled.slice(0, 3).join("; ") }}{{ overruled.length > 3 ? "; and " + (overruled.length - 3) + " more" : "" }}.
          </div>
          <div v-if="state.late && !state.brokenCount" class="notice warn">This plan has {{ state.late }}, which the rules allow.</div>
          <div v-for="file in files" class="file">
            <div class="grow">
              <b>{{ file.title }}</b>
              <small>{{ file.extension === "ics" && !calendar.start ? "Needs a first day: give one under Rules" : file.about }}</small>
              <progress v-if="making.has(file.extension)" :aria-label="'Preparing the ' + file.title.toLowerCase()"></progress>
            </div>
            <button class="plain" :class="{ primary: file.extension === 'xlsx' }" :aria-label="'Download the ' + file.title.toLowerCase()"
                    :disabled="state.brokenCount > 0 || making.has(file.extension) || file.extension === 'ics' && !calendar.start"
                    @click="download(file.extension)">{{ making.has(file.extension) ? "Preparing…" : "Download" }}</button>
          </div>
          <div v-if="calendar.start" class="parts">
            <select v-if="calendar.crafts.length > 1" v-model="craft" aria-label="Calendar for">
              <option :value="null">Every craft</option>
              <option v-for="(name, place) in calendar.crafts" :value="place">{{ name }}</option>
            </select>
            <select v-if="parts.length > 1" v-model="quarter" aria-label="Calendar of">
              <option :value="null">The whole plan</option>
              <option v-for="name in parts" :value="name">{{ name }}</option>
            </select>
          </div>
          <small v-if="calendar.start">Google Calendar takes no file over 1 MB. For a large site, choose a craft or a quarter.</small>
        </section>
        <section class="card" aria-label="Follow it up">
          <h2>Follow it up</h2>
          <div class="muted">Tick the jobs as they are done, or drop the workbook back in with its Done column filled in.</div>
          <button class="link" @click="$emit('go', 'week')">Go to This week</button>
        </section>
      </div>

      <job-list :board="board">
        <button class="plain" :disabled="state.brokenCount > 0 || !screen.shown.count || making.has('page')" @click="showPage">Print this week</button>
      </job-list>

      <paper v-if="page" :page="page" title="The week as it prints" @close="page = null" />
    </div>`,
};
