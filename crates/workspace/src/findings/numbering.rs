//! Gives a learner's patterns the numbers and verdicts that they have in their recording's list.

use firstsight_engine::simulation::Engine;
use firstsight_live::Run;
use firstsight_pattern::PatternList;

/// A copy of the list, so it can go to another thread.
#[derive(Clone, Default)]
pub struct Numbering {
    pub(crate) list: PatternList,
    /// For a learner that listens, as its triggers and its files go by its own numbers.
    pub(crate) keeps_numbers: bool,
    pub(crate) inputs: usize,
    pub slack_ns: i64,
}

impl Numbering {
    /// See [`PatternList::add`].
    pub(crate) fn add(&mut self, learned: &PatternList) -> (Vec<u32>, bool) {
        let list = &mut self.list;
        let outcome =
            if self.keeps_numbers { list.add_as_numbered(learned) } else { list.add(learned) };
        list.keep_members_below(self.inputs);
        outcome
    }

    fn renumbered(&mut self, learned: &PatternList) -> PatternList {
        let (numbers, _) = self.add(learned);
        self.list.renumber(learned, &numbers)
    }

    /// So that what is saved of the learner has the numbers and verdicts that the user sees.
    pub fn write_into(mut self, engine: &mut Engine) {
        if let Some(learner) = engine.runner.model.learner_mut() {
            learner.renumber(&self.renumbered(&learner.knowledge().patterns));
        }
    }

    /// Gives the run what its learner knows at this time, which may take a while.
    pub fn show_in(mut self, run: &mut Run, time_ns: i64) {
        if run.offers().patterns
            && let Some(learner) = run.engine_at(time_ns).runner.model.learner()
        {
            run.set_patterns(&self.renumbered(&learner.knowledge().patterns), self.slack_ns);
        }
    }
}
