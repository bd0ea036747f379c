//! A run's result, for people.

use firstsight_base::error::excerpt;
use firstsight_engine::simulation::Simulation;

use super::console::table;

const MAX_EPOCHS: usize = 12;
const MAX_NEURONS: usize = 60;

pub fn describe(simulation: &Simulation, speed: f64) -> String {
    let outcome = simulation.outcome();
    let mut text = format!(
        "{}\n{} input spikes, up to {:.3} s, at {speed:.0}× real time\n\n",
        simulation.preset().provenance(),
        outcome.input_spikes,
        simulation.time_s(),
    );
    let mut rows = vec![
        ["epoch", "end (s)", "neurons", "constructed", "active", "successful"]
            .map(String::from)
            .to_vec(),
    ];
    for epoch in &outcome.epochs[outcome.epochs.len().saturating_sub(MAX_EPOCHS)..] {
        let successful =
            if outcome.scored { epoch.successful.to_string() } else { "–".to_owned() };
        let counts =
            [epoch.neurons, epoch.constructed, epoch.active].map(|count| count.to_string());
        rows.push(
            [simulation.epoch_number(epoch).to_string(), format!("{:.1}", epoch.end_s)]
                .into_iter()
                .chain(counts)
                .chain([successful])
                .collect(),
        );
    }
    text += &table(&rows, &[]);
    if let Some(last) = outcome.epochs.last().filter(|_| simulation.preset().settings.memory.sleep)
    {
        text += &format!("\n\nNeurons awake: {} of {}.", last.awake, last.neurons);
    }
    if outcome.scored {
        text + &active_neurons(simulation)
    } else {
        text + "\n\nNothing says where the patterns are, so there are no scores. Add --labels FILE."
    }
}

fn active_neurons(simulation: &Simulation) -> String {
    let (history, epoch_ns) = (simulation.history(), simulation.scorer.last_epoch_ns());
    let scoring = simulation.preset().settings_at(epoch_ns.end).scoring;
    let mut rows = vec![
        ["neuron", "pattern", "hits", "false alarms", "latency", "verdict"]
            .map(String::from)
            .to_vec(),
    ];
    for life in history.alive(epoch_ns.end) {
        let score = history.final_score(life, &epoch_ns, &scoring);
        if score.spikes > 0 {
            rows.push(vec![
                life.number.to_string(),
                score
                    .pattern
                    .map_or("–".to_owned(), |pattern| excerpt(&history.pattern_name(pattern))),
                format!("{:.0}%", 100.0 * score.hit_share()),
                format!("{:.*} Hz", scoring.false_alarm_decimals(2), score.false_alarm_hz),
                score
                    .latency_ms
                    .map_or("–".to_owned(), |latency_ms| format!("{latency_ms:.1} ms")),
                score.verdict(&scoring).name().to_owned(),
            ]);
        }
    }
    let left_out = rows.len().saturating_sub(MAX_NEURONS + 1);
    let more = if left_out > 0 { format!("\n… and {left_out} more") } else { String::new() };
    match rows.len() {
        1 => String::new(),
        _ => format!(
            "\n\nActive neurons, over the last {:.0} s:\n{}{more}",
            scoring.window_s.min(firstsight_base::time::seconds(epoch_ns.end - epoch_ns.start)),
            table(&rows[..rows.len() - left_out], &[5])
        ),
    }
}
