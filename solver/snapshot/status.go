package snapshot

import "slices"

// A status changes only when it is wrong by more than these.
const (
	headMargin = 1e-5 // m
	flowMargin = 1e-8 // m³/s
)

// review corrects the statuses, and says whether it changed any. Once the statuses have gone round
// some cycles it changes one only, and a different one after each cycle.
func (b *balance) review(cycles int) bool {
	before := slices.Clone(b.Statuses)
	wanted := slices.Clone(before)
	var wrong []int
	for k := range b.links {
		if wanted[k] = b.wanted(k); wanted[k] != before[k] {
			wrong = append(wrong, k)
		}
	}
	if cycles == 0 {
		copy(b.Statuses, wanted)
		b.release(before)
	}
	for i := 0; i < len(wrong) && slices.Equal(before, b.Statuses); i++ {
		k := wrong[(i+cycles)%len(wrong)]
		b.Statuses[k] = wanted[k]
		b.release(before)
	}
	for k, l := range b.links {
		if before[k] == Shut && b.conducts(k) {
			if b.Flows[k] = l.Guess; l.NoForward {
				b.Flows[k] = -l.Guess
			}
		}
	}
	b.survey()
	return !slices.Equal(before, b.Statuses)
}

// wanted is the status that the present heads and flows call for.
func (b *balance) wanted(k int) Status {
	l, status, flow := b.links[k], b.Statuses[k], b.Flows[k]
	noReverse := l.NoReverse || l.holdsHead()
	loss, _ := l.Loss(flow)
	spare := b.Heads[l.From] - b.Heads[l.To] - loss // the head that the link takes beyond its open loss
	// room is how far the controlled value is on the allowed side of the setting.
	room, margin := 1.0, headMargin
	switch l.Control {
	case DownstreamHead:
		room = l.Setting - b.Heads[l.To]
	case UpstreamHead:
		room = b.Heads[l.From] - l.Setting
	case Flow:
		room, margin = l.Setting-flow, flowMargin
	case None:
	}
	switch {
	case status == Shut:
		if !l.NoForward && spare > headMargin && room > margin || !noReverse && spare < -headMargin {
			return Open
		}
	case noReverse && flow < -flowMargin, l.NoForward && flow > flowMargin:
		return Shut
	case status == Open && room < -margin:
		return Regulating
	case status == Regulating && spare < -headMargin:
		return Open
	}
	return status
}

// release takes out of regulation the links that cannot hold their heads, whose equations would be singular.
func (b *balance) release(before []Status) {
	// Of several links that hold one head, a newcomer has found it on the wrong side of its own setting.
	// They are ranked by how much each would pass, and the others shut.
	b.survey()
	for k, l := range b.links {
		held, _ := l.ends()
		if !l.holdsHead() || b.Statuses[k] != Regulating || b.holder[held] == k {
			continue
		}
		loser := k
		if rival := b.links[b.holder[held]]; (l.Control == DownstreamHead) == (l.Setting > rival.Setting) {
			loser, b.holder[held] = b.holder[held], k
		}
		b.Statuses[loser] = Shut
	}
	// A link that draws only on the head that it holds has no say in that head, and ends up open or shut.
	for {
		b.survey()
		supplied := b.flood(
			func(i int) bool { return b.nodes[i].Fixed || b.Isolated[i] },
			func(k, to int) bool { return b.holder[to] == k || b.holder[to] < 0 && b.conducts(k) })
		powerless := -1
		for i, k := range b.holder {
			if k >= 0 && !supplied[i] && (powerless < 0 || before[k] != Regulating) {
				powerless = k
			}
		}
		if powerless < 0 {
			return
		}
		if b.Statuses[powerless] = Open; before[powerless] == Open {
			b.Statuses[powerless] = Shut
		}
	}
}

// relieve deals with demands that cannot be met once every status is right. A regulating link that
// starves them gives way, and those that shut links cut off are dropped. It says whether it changed anything.
func (b *balance) relieve() bool {
	for k, l := range b.links {
		if b.Statuses[k] == Regulating && (b.starved(l.From) || b.starved(l.To)) {
			b.Statuses[k] = Overruled
			return true
		}
	}
	for k, l := range b.links {
		if l.holdsHead() && !l.NoForward && b.Statuses[k] == Shut && b.Heads[l.From] > b.Heads[l.To] {
			if _, free := l.ends(); b.starved(free) {
				b.Statuses[k], b.Flows[k] = Overruled, l.Guess
				return true
			}
		}
	}
	fed := b.flood(func(i int) bool { return b.nodes[i].Fixed }, func(k, _ int) bool { return b.Statuses[k] != Shut })
	dropped := false
	for i := range b.nodes {
		if b.Isolated[i] = !fed[i]; b.Isolated[i] && b.demands[i] != 0 {
			b.demands[i], dropped = 0, true
		}
	}
	return dropped
}
