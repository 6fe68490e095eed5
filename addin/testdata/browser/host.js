// A stand-in for Excel's side of Office.js, run in the page before its scripts.
// It speaks private interfaces of the library, whose version is therefore pinned.
// It does not coerce arguments, register functions or spill results.

(() => {
  const [CALL, CANCEL] = [1000, 1001];
  const [RESPONSE, EVENT] = [2, 3];
  const INSTANTIATE = 1;
  const CANCELABLE_WITH_ERROR_INPUTS = 1 | 4;
  const ERROR_CODES = { 1: "#N/A", 5: "#DIV/0!", 6: "#NUM!", 7: "#VALUE!", 8: "#NULL!" };

  const constants = (values) => Object.fromEntries(Object.entries(values).map(([name, value]) => [name, () => value]));
  window.external = constants({
    GetHostInfo: "Excel$Win32$16.01$en-US$$$disableLogging$2",
    Execute: undefined,
    RegisterEvent: undefined,
    UnregisterEvent: undefined,
    GetContext: constants({
      GetAppType: 1,
      GetAppVersionMajor: 16,
      GetAppVersionMinor: 1,
      GetAppUILocale: "en-US",
      GetAppDataLocale: "en-US",
      GetDocUrl: "",
      GetSolutionRef: "",
      GetSolutionToken: "",
      GetAppCapabilities: 0,
      GetActivationMode: 0,
      GetControlIntegrationLevel: 0,
      GetSettings: { Read() {} },
      GetSupportedMatrix: '{"excelapi":1.12,"customfunctions":1.9,"sharedruntime":1.1}',
    }),
  });

  const waiting = new Map();
  let lastId = 0;
  const post = (message) => setTimeout(() => window._richApiNativeBridge.onMessageFromHost(JSON.stringify(message)));
  const raise = (kind, bodies) => post({ type: EVENT, message: { entries: bodies.map((body) => [1, kind, "", body]) } });

  const excel = (window.excel = {
    /** Whether the library has begun to listen for calls. */
    ready: false,
    selection: [[""]],
    recalculations: 0,
    /** What DATE(2000, 1, 1) gives. */
    millennium: 36526,

    /** Starts calls, each [name, ...args], in one message. Every argument is a range, as ours are declared. */
    start(calls) {
      const ids = calls.map(() => ++lastId);
      const asRange = (arg) => (arg === null || Array.isArray(arg) ? arg : [[arg]]);
      raise(CALL, calls.map(([name, ...args], i) => [ids[i], name, args.map(asRange), null, CANCELABLE_WITH_ERROR_INPUTS]));
      for (const id of ids) waiting.set(id, Promise.withResolvers());
      return ids;
    },
    results: (ids) => Promise.all(ids.map((id) => waiting.get(id).promise)),
    cancel: (ids) => raise(CANCEL, ids.map((invocationId) => ({ invocationId }))),
  });

  /** Writes an error inside a result as calc does. */
  const plain = (cell) => (cell.valueType === "CustomFunctionError" ? { error: cell.code, message: cell.message } : cell);

  /** Carries out one action of a request, and returns its value if it has one. */
  function act({ ActionType, Name, ArgumentInfo, QueryInfo }) {
    const [first] = ArgumentInfo?.Arguments ?? [];
    if (ActionType === INSTANTIATE) return { _ReferenceId: "object" };
    if (Name === "_GetEnabledFeatures") return [];
    if (Name === "_SetOsfControlContainerReadyForCustomFunctions") excel.ready = true;
    if (Name === "Calculate") excel.recalculations++;
    if (Name === "Formulas") excel.selection = first;
    if (Name === "SetInvocationArrayResults") {
      for (const [id, succeeded, value, code] of first) {
        waiting.get(id).resolve(succeeded ? value.map((row) => row.map(plain)) : { error: ERROR_CODES[code] ?? code, message: value });
      }
    }
    const cells = excel.selection;
    return QueryInfo && { Address: "Sheet1!B2", CellCount: cells.flat().length, Values: cells, Formulas: cells, Value: excel.millennium };
  }

  window._richApiNativeBridge = {
    sendMessageToHost(json) {
      const { id, message } = JSON.parse(json);
      const results = (message.body?.Actions ?? []).map((action) => ({ ActionId: action.Id, Value: act(action) }));
      const body = { Results: results.filter(({ Value }) => Value !== undefined) };
      post({ id, type: RESPONSE, message: { statusCode: 200, headers: {}, body } });
    },
  };
})();
