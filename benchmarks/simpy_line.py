"""A plan in operation as a plain SimPy model: one process per component, and one for the stops."""

import random

import simpy


class Line:
    """A series system. Whoever holds it down interrupts the components that are running."""

    def __init__(self, env, instance, plan, rng):
        self.env, self.rng = env, rng
        self.holds = self.failures = 0
        self.uptime = self.up_since = self.cost = 0.0
        self.restarted = env.event()
        self.running = {}
        self.life = {activity.id: self.new_life(activity) for activity in instance.activities}
        for activity in instance.activities:
            env.process(self.wear(activity))
        env.process(self.maintain(instance, plan))

    def new_life(self, activity):
        return self.rng.weibullvariate(activity.weibull_scale_hours, activity.weibull_shape)

    def hold(self):
        self.holds += 1
        if self.holds == 1:
            self.uptime += self.env.now - self.up_since
            for name, process in self.running.items():
                self.life[name] -= self.env.now - self.up_since
                if process is not self.env.active_process:
                    process.interrupt()
            self.running = {}

    def release(self):
        self.holds -= 1
        if self.holds == 0:
            self.up_since = self.env.now
            self.restarted.succeed()
            self.restarted = self.env.event()

    def wear(self, activity):
        while True:
            while self.holds:
                yield self.restarted
            self.running[activity.id] = self.env.active_process
            try:
                yield self.env.timeout(self.life[activity.id])
            except simpy.Interrupt:
                continue
            self.hold()
            self.failures += 1
            self.cost += activity.corrective_cost
            self.life[activity.id] = self.new_life(activity)
            yield self.env.timeout(activity.duration_hours)
            self.release()

    def maintain(self, instance, plan):
        for stop in plan.stops:
            yield self.env.timeout(stop.start_hours - self.env.now)
            self.hold()
            for execution in stop.executions:
                activity = instance.by_id[execution.activity]
                self.cost += activity.preventive_cost
                self.life[activity.id] = self.new_life(activity)
            yield self.env.timeout(stop.end_hours - stop.start_hours)
            self.release()


def simpy_runs(instance, plan, runs, seed=0):
    """The failures, availability and cost of each run."""
    rng = random.Random(seed)
    length = max(instance.horizon_hours, plan.stops[-1].end_hours)
    outcomes = []
    for _ in range(runs):
        env = simpy.Environment()
        line = Line(env, instance, plan, rng)
        env.run(until=length)
        line.hold()
        downtime_cost = (length - line.uptime) * instance.downtime_cost_per_hour
        outcomes.append((line.failures, line.uptime / length, line.cost + downtime_cost))
    return outcomes
