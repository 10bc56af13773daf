// Decisions in one process, beside casbin and Cedar. Every answer is checked.
import { Model } from '../model.js';
import { casbinDecider } from '../peers/casbin.js';
import { cedarDecider } from '../peers/cedar.js';
import { gatehouseDecider } from '../support/in-process.js';
import { callRate, interleave } from '../support/rounds.js';

export async function run({ users, rounds, seconds, stores, report }) {
  const { organisation, data } = await stores.of(users);
  const model = new Model(organisation);
  const requests = model.requests(200_000);
  const contender = (decide) => decide && callRate(decide, requests, seconds);
  const contenders = {
    Gatehouse: contender(await gatehouseDecider(data)),
    casbin: contender(await report.unlessMissing(() => casbinDecider(model))),
    'cedar-wasm': contender(await report.unlessMissing(() => cedarDecider(model))),
  };

  const share = Math.round((100 * requests.filter(({ allowed }) => allowed).length) / requests.length);
  const rate = report.figures(`Decisions a second, ${share}% allowed`, await interleave(contenders, rounds));
  report.atLeast('In-process decisions, times casbin', rate.Gatehouse / rate.casbin, 10);
  report.atLeast('In-process decisions, times cedar-wasm', rate.Gatehouse / rate['cedar-wasm'], 50);
}
