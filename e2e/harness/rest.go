package harness

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/service/wire"
)

// REST returns the REST door. It reads and writes JSON with encoding/json, as another program would.
func (s *Server) REST() Door { return Door{"rest", restDoor{s}} }

type restDoor struct{ *Server }

// HTTP sends a request with the headers given as name, value, name, value, and returns the whole reply.
func (s *Server) HTTP(method, path, body string, headers ...string) (code int, header http.Header, reply []byte, err error) {
	request, err := http.NewRequest(method, "http://"+s.HTTPAddr+path, strings.NewReader(body))
	if err != nil {
		return 0, nil, nil, err
	}
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	request.Host = request.Header.Get("Host")
	response, err := s.Client.Do(request)
	if err != nil {
		return 0, nil, nil, err
	}
	defer func() { _ = response.Body.Close() }()
	reply, err = io.ReadAll(response.Body)
	return response.StatusCode, response.Header, reply, err
}

// Post returns the body of a 200, or else the server's error, if it came under the right HTTP status.
func (s *Server) Post(path, body string, headers ...string) ([]byte, error) {
	code, _, reply, err := s.HTTP(http.MethodPost, path, body, headers...)
	if err != nil || code == http.StatusOK {
		return reply, err
	}
	e := new(status.Error)
	if err := json.Unmarshal(reply, e); err != nil || wire.CodesOf(e.Code).HTTP != code {
		return nil, fmt.Errorf("HTTP %d came with the body %q", code, reply)
	}
	return nil, e
}

func (d restDoor) post(path string, r Request) (*json.Decoder, error) {
	body, err := json.Marshal(r)
	if err == nil {
		body, err = d.Post(path, string(body))
	}
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.UseNumber()
	return decoder, err
}

func (d restDoor) unary(path string, r Request) (*Reply, error) {
	decoder, err := d.post(path, r)
	if err != nil {
		return nil, err
	}
	reply := new(Reply)
	err = decoder.Decode(reply)
	for _, row := range reply.Rows {
		exact(row)
	}
	return reply, err
}

// exact turns each json.Number into the int64 or float64 that its spelling says.
func exact(x any) any {
	switch x := x.(type) {
	case json.Number:
		if n, err := x.Int64(); err == nil {
			return n
		}
		f, _ := x.Float64()
		return f
	case []any:
		for i := range x {
			x[i] = exact(x[i])
		}
	case map[string]any:
		for key := range x {
			x[key] = exact(x[key])
		}
	}
	return x
}

func (d restDoor) Execute(r Request) (*Reply, error) { return d.unary("/v1/query", r) }
func (d restDoor) Explain(r Request) (*Reply, error) { return d.unary("/v1/explain", r) }
func (d restDoor) Begin(r Request) (*Reply, error)   { return d.unary("/v1/transactions", r) }

func (d restDoor) Commit(id string) (*Reply, error) {
	return d.unary("/v1/transactions/"+id+"/commit", Request{})
}

func (d restDoor) Rollback(id string) error {
	_, err := d.unary("/v1/transactions/"+id+"/rollback", Request{})
	return err
}

func (d restDoor) Stream(r Request) (*Reply, error) {
	decoder, err := d.post("/v1/query/stream", r)
	reply := new(Reply)
	for err == nil && reply.Stats == nil {
		line := struct {
			Columns *[]string
			Row     []any
			Summary *Reply
			Error   *status.Error
		}{Columns: &reply.Columns, Summary: reply}
		switch err = decoder.Decode(&line); {
		case errors.Is(err, io.EOF):
			err = errors.New("the stream ended with no summary")
		case line.Error != nil:
			err = line.Error
		case line.Row != nil:
			reply.Rows = append(reply.Rows, exact(line.Row).([]any))
		}
	}
	return reply, err
}
