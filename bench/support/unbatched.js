// Loaded before a server with `node --import`, this has every DataLoader ask for one key at a time.
import DataLoader from 'dataloader';

const { load } = DataLoader.prototype;
DataLoader.prototype.load = function (key) {
  this._maxBatchSize = 1;
  return load.call(this, key);
};
