//! The general learner. For now it knows only the model with one location and no transitions.

use super::Failure;
use super::oracle::{Oracle, Stop};
use crate::automata::State;
use crate::automata::general::Automaton;
use crate::time::InputWord;

pub(super) struct Learner {
    accepts_empty_word: bool,
}

impl Learner {
    pub fn new(oracle: &mut Oracle) -> Result<Self, Stop> {
        Ok(Self { accepts_empty_word: oracle.ask(&[Vec::new()])?[0].verdict() == Some(true) })
    }

    pub fn hypothesis(&mut self, oracle: &mut Oracle) -> Result<Automaton, Stop> {
        let settings = oracle.settings;
        Ok(Automaton {
            alphabet: settings.alphabet.clone(),
            observe: settings.observe,
            whole_delays: settings.whole_delays,
            unit: settings.unit.clone(),
            description: None,
            clocks: vec!["x".to_owned()],
            locations: vec![State { name: "q0".to_owned(), accepting: self.accepts_empty_word }],
            initial: 0,
            edges: Vec::new(),
        })
    }

    pub fn refine(&mut self, _counterexample: &InputWord, _oracle: &mut Oracle) -> Result<bool, Stop> {
        Err(Failure::LimitReached("this learner finds only models without transitions".to_owned()).into())
    }
}
