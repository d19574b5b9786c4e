// The jobs of the step This week.
import JobList from "pmgroup-board/jobs.js";
import link from "pmgroup-board/link.js";

export default {
  mixins: [link],
  components: { JobList },
  data: () => ({ fixedKind: "list" }),
  computed: { board() { return this; } },
  template: `<div class="board" :data-busy="waiting > 0"><job-list :board="board" can-tick /></div>`,
};
