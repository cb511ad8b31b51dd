//! Numbering each location's clocks so that few transfers are left. That changes no behaviour.

use super::action::{MAX_CLOCKS, Renaming, SAME_NUMBERS, Update, renamings};
use super::machine::Machine;

/// For each location and clock, whether a guard or timer may read its value before it is overwritten.
pub(super) type Liveness = Vec<[bool; MAX_CLOCKS]>;

impl Machine {
    pub fn has_transfers(&self) -> bool {
        self.locations
            .iter()
            .flat_map(|location| location.actions())
            .any(|action| action.update.transfers() > 0)
    }

    pub fn liveness(&self) -> Liveness {
        let mut live = vec![[false; MAX_CLOCKS]; self.locations.len()];
        for (location, live) in self.locations.iter().zip(&mut live) {
            let tested = location.rows.iter().flat_map(|row| row.tested_clocks()).map(usize::from);
            tested.chain(location.timer.map(|timer| timer.clock)).for_each(|clock| live[clock] = true);
        }
        loop {
            let known = live.clone();
            for (location, live) in self.locations.iter().zip(&mut live) {
                for action in location.actions() {
                    let needed = (0..MAX_CLOCKS).filter(|&clock| known[usize::from(action.target)][clock]);
                    needed
                        .filter_map(|clock| action.update.source(clock))
                        .for_each(|clock| live[clock] = true);
                }
            }
            if live == known {
                return live;
            }
        }
    }

    /// Renumbers the clocks of the locations that are in use.
    pub fn renumber_clocks(&mut self, is_used: impl Fn(usize) -> bool) {
        let (all, live, count) = (renamings(self.clocks), self.liveness(), self.locations.len());
        // For two locations and a renaming of each, the transfers that the edges between them would have.
        let mut transfers = vec![vec![[[0_u32; 6]; 6]; count]; count];
        for (from, location) in self.locations.iter().enumerate().filter(|(from, _)| is_used(*from)) {
            for action in location.actions() {
                let to = usize::from(action.target);
                let kept = (0..self.clocks).filter(|&clock| live[to][clock]);
                for (clock, source) in kept.filter_map(|clock| Some((clock, action.update.source(clock)?))) {
                    for (one, other) in
                        (0..all.len()).flat_map(|one| (0..all.len()).map(move |other| (one, other)))
                    {
                        let is_transfer = u32::from(all[one][source] != all[other][clock]);
                        transfers[from][to][one][other] += is_transfer;
                        transfers[to][from][other][one] += is_transfer;
                    }
                }
            }
        }
        // Each location in turn leads, and the others follow in the order of how clear their choice is.
        let cost = |chosen: &[Option<usize>], at: usize, choice: usize| -> u32 {
            let others = chosen.iter().enumerate().filter(|(other, _)| *other != at);
            others.filter_map(|(other, &theirs)| Some(transfers[at][other][choice][theirs?])).sum()
        };
        let best = |chosen: &[Option<usize>], at: usize| {
            let mut costs: Vec<_> = (0..all.len()).map(|choice| (cost(chosen, at, choice), choice)).collect();
            costs.sort_unstable();
            (costs.get(1).map_or(0, |second| second.0 - costs[0].0), costs[0].1)
        };
        let led_by = |leader: usize| {
            let mut chosen = vec![None; count];
            chosen[leader] = Some(0);
            while let Some(((_, choice), at)) =
                (0..count).filter(|&at| chosen[at].is_none()).map(|at| (best(&chosen, at), at)).max()
            {
                chosen[at] = Some(choice);
            }
            (0..count).for_each(|at| chosen[at] = Some(best(&chosen, at).1));
            chosen
        };
        let total = |chosen: &Vec<Option<usize>>| {
            (0..count).map(|at| cost(chosen, at, chosen[at].unwrap_or(0))).sum::<u32>()
        };
        let candidates =
            [vec![Some(0); count]].into_iter().chain((0..count).filter(|&at| is_used(at)).map(led_by));
        let chosen = candidates.min_by_key(total).unwrap_or_default();
        self.rename(&chosen.iter().map(|choice| all[choice.unwrap_or(0)]).collect::<Vec<_>>());
    }

    /// The machine with a clock fewer. What read that one reads the other.
    pub fn without_clock(&self, dropped: u8, other: u8) -> Self {
        let (mut machine, last) = (self.clone(), self.clocks - 1);
        let mut swap = SAME_NUMBERS;
        swap.swap(dropped.into(), last);
        machine.rename(&vec![swap; self.locations.len()]);
        let read = |clock: u8| if usize::from(clock) == last { swap[usize::from(other)] } else { clock };
        for location in &mut machine.locations {
            location
                .rows
                .iter_mut()
                .flat_map(|row| row.tested_clocks_mut())
                .for_each(|clock| *clock = read(*clock));
            location.timer.iter_mut().for_each(|timer| timer.clock = read(timer.clock as u8).into());
            for action in location.actions_mut() {
                action.update = Update(action.update.0.map(read)).with(last, last as u8);
            }
        }
        Self { clocks: last, ..machine }
    }

    /// Gives each location's clocks new numbers, and makes a reset of each transfer that nothing reads.
    fn rename(&mut self, renamings: &[Renaming]) {
        for (location, &renaming) in self.locations.iter_mut().zip(renamings) {
            for clock in location.rows.iter_mut().flat_map(|row| row.tested_clocks_mut()) {
                *clock = renaming[usize::from(*clock)];
            }
            location.timer.iter_mut().for_each(|timer| timer.clock = renaming[timer.clock].into());
            for action in location.actions_mut() {
                action.update = action.update.renamed(renaming, renamings[usize::from(action.target)]);
            }
        }
        let live = self.liveness();
        for action in self.locations.iter_mut().flat_map(|location| location.actions_mut()) {
            for clock in (0..MAX_CLOCKS).filter(|&clock| !live[usize::from(action.target)][clock]) {
                if action.update.is_transfer(clock) {
                    action.update = action.update.with(clock, Update::RESET);
                }
            }
        }
    }
}
