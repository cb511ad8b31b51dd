import _ from "lodash";

export default (emit) => {
  const call = _.debounce(() => emit("fire"), 300);
  return { call, cancel: call.cancel, flush: call.flush };
};
