export interface Progress {
  /** Scenarios. */
  finished: number;
  total: number;
  /** An estimate of the part of the work that is done, and of the seconds to go once there is one. */
  fraction: number;
  secondsLeft?: number;
  activity: string;
}

/** A scenario that is being worked on. Its seconds are those of all the threads. */
export interface ActiveScenario {
  label: string;
  stage: string;
  spent?: number;
  left?: number;
}

/** Turns the state of the scenarios under way into one figure for the run. */
export class ProgressMeter {
  readonly active = new Set<ActiveScenario>();
  private readonly start = performance.now();
  private finished = 0;
  private total = 0;

  constructor(private readonly listener?: (progress: Progress) => void) {}

  expect(scenarios: number): void {
    this.total += scenarios;
  }

  begin(label: string): ActiveScenario {
    const scenario = { label, stage: "starting" };
    this.active.add(scenario);
    return scenario;
  }

  update(scenario: ActiveScenario, change: Partial<ActiveScenario>): void {
    Object.assign(scenario, change);
    this.tell(`${scenario.label}: ${scenario.stage}`);
  }

  end(scenario: ActiveScenario): void {
    this.active.delete(scenario);
    this.finished++;
    this.tell(`${scenario.label}: done`);
  }

  /** Scenarios that have no estimate of their own are taken to cost what the others have on average. */
  private tell(activity: string): void {
    if (!this.listener) return;
    const { finished, total } = this;
    const elapsed = (performance.now() - this.start) / 1000;
    const estimates = [...this.active].flatMap(({ left }) => left ?? []);
    const known = finished + estimates.length;
    const left = estimates.reduce((sum, seconds) => sum + seconds, 0);
    const secondsLeft = known > 0 ? left + ((total - known) * (elapsed + left)) / known : undefined;
    const fraction = secondsLeft === undefined ? 0 : elapsed / (elapsed + secondsLeft);
    this.listener({ finished, total, fraction, secondsLeft, activity });
  }
}
