// Contenders take turns, so that a slow spell of the machine falls on all of them.

export const quantile = (numbers, share) =>
  numbers.toSorted((a, b) => a - b)[Math.max(0, Math.ceil(numbers.length * share) - 1)];

export const median = (numbers) => quantile(numbers, 0.5);

/**
 * Each contender is a function that measures one round; an undefined one is left out. The first rounds warm them up
 * and are not counted. Gives the counted figures by contender.
 */
export async function interleave(contenders, rounds, warmUps = 4) {
  const present = Object.entries(contenders).filter(([, measure]) => measure);
  const figures = Object.fromEntries(present.map(([name]) => [name, []]));
  for (let round = 0; round < warmUps + rounds; round++) {
    for (const [name, measure] of present) {
      const figure = await measure(round);
      if (round >= warmUps) figures[name].push(figure);
    }
  }
  return figures;
}

export async function timed(work) {
  const start = performance.now();
  const value = await work();
  return { value, ms: performance.now() - start };
}

/** A contender that calls `decide` with one request after another, and gives the decisions in a second. */
export function callRate(decide, requests, seconds) {
  const CALLS_BETWEEN_LOOKS_AT_THE_CLOCK = 100;
  let next = 0;
  return () => {
    const [first, start] = [next, performance.now()];
    while (performance.now() - start < seconds * 1000) {
      for (let call = 0; call < CALLS_BETWEEN_LOOKS_AT_THE_CLOCK; call++) {
        const request = requests[next++ % requests.length];
        if (decide(request) !== request.allowed) throw new Error(`Wrong answer to ${JSON.stringify(request)}`);
      }
    }
    return (next - first) / ((performance.now() - start) / 1000);
  };
}
