mod against_plain;
mod behaviour;
mod plain;
mod planted;
mod shown;

use firstsight_base::preset::LearnerSettings;

use crate::{Event, Learner};

/// Each is a time and an id.
type Spikes = Vec<(i64, u32)>;

fn play(learner: &mut Learner, spikes: &[(i64, u32)]) -> Vec<Event> {
    let mut events = Vec::new();
    spikes.iter().for_each(|&(time_ns, id)| learner.hear(time_ns, id, &mut events));
    events
}

fn learn(spikes: &[(i64, u32)]) -> (Learner, Vec<Event>) {
    let mut learner = Learner::new(&LearnerSettings::default());
    let events = play(&mut learner, spikes);
    (learner, events)
}
