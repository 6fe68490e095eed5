package bridge

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"unicode/utf8"

	"github.com/levysheet/levysheet/functions"
)

// The methods that are not cell functions.
const (
	methodCancel = "$/cancelRequest"
	methodPing   = "$/ping"
)

// The error codes: those of JSON-RPC 2.0, section 5.1, then our own.
const (
	codeParse          = -32700
	codeInvalidRequest = -32600
	codeNoMethod       = -32601
	codeInvalidParams  = -32602
	codeBusy           = -32000 // too many pending calls; try again
	codeTooLarge       = -32001
)

const (
	maxIDBytes = 256
	maxBatch   = 10_000
)

// fault is a JSON-RPC error.
type fault struct {
	Code    int    `json:"code"`
	Message string `json:"message"`
}

func faultf(code int, format string, args ...any) *fault {
	return &fault{code, fmt.Sprintf(format, args...)}
}

// request is a call, or a notification if it has no ID.
type request struct {
	Version string          `json:"jsonrpc"`
	ID      json.RawMessage `json:"id"`
	Method  string          `json:"method"`
	Params  json.RawMessage `json:"params"`
}

// parseRequest reads one request. Beside a fault, it returns the ID if that is usable.
func parseRequest(message []byte) (request, *fault) {
	var r request
	err := json.Unmarshal(message, &r)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return request{}, notJSON(syntax)
	}
	if r.ID != nil && !usableID(r.ID) {
		return request{}, faultf(codeInvalidRequest, "id must be a number, or a string of at most %d bytes", maxIDBytes)
	}
	if err != nil || r.Version != "2.0" || r.Method == "" {
		return r, faultf(codeInvalidRequest, `a request looks like {"jsonrpc":"2.0","id":1,"method":"LEVY_SURV","params":[…]}`)
	}
	return r, nil
}

func usableID(id json.RawMessage) bool {
	return len(id) <= maxIDBytes && !bytes.ContainsAny(id[:1], "[{tf") && utf8.Valid(id)
}

// leadingID returns the ID of a request of which only the start was read, so
// that its sender can tell which call was refused. It is nil if it comes later.
func leadingID(start []byte) json.RawMessage {
	members := json.NewDecoder(bytes.NewReader(start))
	if open, _ := members.Token(); open != json.Delim('{') {
		return nil
	}
	for {
		var value json.RawMessage
		name, err := members.Token()
		if err != nil || members.Decode(&value) != nil {
			return nil
		}
		if name == "id" && usableID(value) {
			return value
		}
	}
}

func notJSON(cause error) *fault { return faultf(codeParse, "the message is not JSON: %v", cause) }

func isBatch(message []byte) bool { return bytes.HasPrefix(bytes.TrimSpace(message), []byte("[")) }

// parseBatch splits a list of requests.
func parseBatch(message []byte) ([]json.RawMessage, *fault) {
	var items []json.RawMessage
	if err := json.Unmarshal(message, &items); err != nil {
		return nil, notJSON(err)
	}
	if len(items) == 0 || len(items) > maxBatch {
		return nil, faultf(codeInvalidRequest, "the batch has %d requests; send from 1 to %d", len(items), maxBatch)
	}
	return items, nil
}

// parseArguments reads the params of a call to a cell function.
func parseArguments(params json.RawMessage) ([]functions.Value, *fault) {
	if len(params) == 0 {
		return nil, nil
	}
	var args []functions.Value
	if err := json.Unmarshal(params, &args); err != nil {
		if params[0] != '[' {
			return nil, faultf(codeInvalidParams, "params must list the arguments in order, with null for one that is omitted")
		}
		return nil, faultf(codeInvalidParams, "params: %v", err)
	}
	return args, nil
}

// parseCancel returns the ID that a cancellation names, as {"id":7} or [7].
func parseCancel(params json.RawMessage) (json.RawMessage, *fault) {
	var named struct{ ID json.RawMessage }
	if json.Unmarshal(params, &named) == nil && named.ID != nil {
		return named.ID, nil
	}
	var listed []json.RawMessage
	if json.Unmarshal(params, &listed) == nil && len(listed) == 1 {
		return listed[0], nil
	}
	return nil, faultf(codeInvalidParams, `params must be {"id":…}, with the id of the call to cancel`)
}

var null = []byte("null")

// resultReply is the reply that carries an encoded result.
func resultReply(id, result []byte) []byte { return reply(id, `,"result":`, result) }

// reply is the reply that carries the fault.
func (f *fault) reply(id []byte) []byte {
	body, _ := json.Marshal(f) // a number and a string always encode
	return reply(id, `,"error":`, body)
}

func reply(id []byte, member string, body []byte) []byte {
	if id == nil {
		id = null
	}
	return bytes.Join([][]byte{[]byte(`{"jsonrpc":"2.0","id":`), id, []byte(member), body, []byte("}")}, nil)
}

// encode writes a result as calc --json does.
func encode(v functions.Value) []byte {
	text, err := v.MarshalJSON()
	if err != nil {
		return encode(functions.Error(functions.CodeValue, "the result cannot be sent: "+err.Error()))
	}
	return text
}

// unavailable is the result of a call that was given up.
func unavailable(format string, args ...any) []byte {
	return encode(functions.Error(functions.CodeNA, fmt.Sprintf(format, args...)))
}
