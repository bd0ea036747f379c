//! How far the tour has got. It is told with a neuron that the running simulation has really built.

use firstsight_base::time::MS;
use firstsight_engine::history::Life;
use firstsight_live::Run;

#[derive(Clone, Copy)]
pub struct Tour {
    pub step: usize,
    pub hero: Option<Hero>,
}

impl Tour {
    pub const STEPS: usize = 7;
    /// The first that needs a neuron to tell of.
    pub const FIRST_HERO_STEP: usize = 2;
}

/// Built during an occurrence, it answered the very next one.
#[derive(Clone, Copy)]
pub struct Hero {
    pub number: u32,
    pub built_ns: i64,
    pub answer_ns: i64,
}

impl Hero {
    pub fn find(run: &Run) -> Option<Self> {
        let history = &run.history;
        let candidate = |life: &Life| {
            // An early one would have nothing before it on the screen.
            let built_ns =
                life.built_ns.filter(|&built_ns| built_ns > history.start_ns() + 100 * MS)?;
            let cradle = history.birth_occurrence(life)?;
            let next = history
                .occurrences(cradle.end_ns..history.end_ns())
                .find(|next| next.pattern == cradle.pattern)?;
            let answer_ns = *life
                .spikes_ns
                .first()
                .filter(|spike_ns| (next.start_ns..next.end_ns).contains(spike_ns))?;
            (life.spikes_ns.len() >= 2).then_some(Self { number: life.number, built_ns, answer_ns })
        };
        history.alive(history.end_ns()).into_iter().find_map(candidate)
    }
}
