package report

import "io"

const maxRows = 200

func (r *Recorder) writeHTML(w io.Writer, s *Summary) error {
	s.Print(w)
	return nil
}
