//! Pulses, against a stand-in for Network Events.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use firstsight_base::testing::wait_until;
use firstsight_base::time::MS;

use crate::mock::{self, NetworkEvents};
use crate::{Arrival, Line, Told, TriggerRules, Triggers};

const HOUR_MS: u32 = 3_600_000;
const PULSE: [&str; 2] = ["TTL Line=3 State=1", "TTL Line=3 State=0"];

type Log = Arc<Mutex<Vec<String>>>;

/// Pattern 2 is armed on line 3.
fn armed(port: u16, rules: TriggerRules) -> (Triggers, Log) {
    let log = Log::default();
    let shared = log.clone();
    let mut triggers = Triggers::new(rules, move |told| {
        shared.lock().unwrap().push(match told {
            Told::Pulse(it) => {
                it.trouble().map_or(it.outcome.words().to_owned(), |it| it.to_string())
            }
            Told::Trouble(error) => error.to_string(),
        })
    });
    triggers.arm(&[Line::parse_trigger(&format!("2=open-ephys://127.0.0.1:{port}/3")).unwrap()]);
    (triggers, log)
}

fn now() -> Arrival {
    Arrival { read_at: Instant::now(), not_before: Instant::now() }
}

fn count(log: &Log, words: &str) -> usize {
    log.lock().unwrap().iter().filter(|it| it.contains(words)).count()
}

#[test]
fn only_an_armed_pattern_pulses_and_never_within_the_least_interval() {
    let rig = NetworkEvents::handling();
    let (mut triggers, log) = armed(rig.port, TriggerRules::from_ms(200, HOUR_MS, 10));
    for (numbers, time_ms) in [(&[1][..], 0), (&[2], 1000), (&[2], 1199), (&[1, 2], 1200)] {
        triggers.fire(numbers, time_ms * MS, now());
    }
    wait_until(|| count(&log, "handled") == 4);
    triggers.arm(&[]);
    triggers.fire(&[2], 9000 * MS, now());
    drop(triggers);
    assert_eq!(
        (rig.requests(), count(&log, "too soon")),
        ([PULSE, PULSE].concat().iter().map(|it| it.to_string()).collect(), 1)
    );
}

#[test]
fn a_backlog_sends_nothing() {
    let rig = NetworkEvents::handling();
    let (mut triggers, log) = armed(rig.port, TriggerRules::default());
    triggers.fire(
        &[2],
        0,
        Arrival { not_before: Instant::now() - Duration::from_millis(251), ..now() },
    );
    drop(triggers);
    assert_eq!((rig.requests().len(), count(&log, "waited too long")), (0, 1));
}

#[test]
fn a_line_is_lowered_on_disarming_and_in_a_panic() {
    for panics in [false, true] {
        let rig = NetworkEvents::handling();
        let (mut triggers, log) = armed(rig.port, TriggerRules::from_ms(0, HOUR_MS, HOUR_MS));
        triggers.fire(&[2], 0, now());
        wait_until(|| count(&log, "handled") == 1);
        if panics {
            let fail = move || {
                let _held = triggers;
                std::panic::resume_unwind(Box::new(()))
            };
            assert!(std::thread::spawn(fail).join().is_err());
        } else {
            triggers.arm(&[]);
            wait_until(|| count(&log, "handled") == 2);
        }
        assert_eq!(rig.requests(), PULSE);
    }
}

#[test]
fn a_wrong_or_missing_reply_is_told_and_the_line_is_lowered_all_the_same() {
    type Reply = fn(&str) -> Option<String>;
    let cases: [(Reply, &str); 4] = [
        (|_| Some("TTLHandled: Channel=1 on=0".into()), "old Network Events"),
        (|_| Some("InvalidChannel".into()), "was `InvalidChannel`"),
        (
            |it| it.ends_with('0').then(|| it.replace("TTL", "TTLHandled:")),
            "no reply to `TTL Line=3 State=1`",
        ),
        (|_| None, "may still be high"),
    ];
    for (reply, words) in cases {
        let rig = NetworkEvents::answering(reply);
        let (mut triggers, log) = armed(rig.port, TriggerRules::from_ms(0, HOUR_MS, 10));
        triggers.fire(&[2], 0, now());
        drop(triggers);
        assert!(count(&log, words) > 0, "{log:?}");
        let mut requests = rig.requests();
        requests.dedup();
        assert_eq!(requests, PULSE);
    }
}

#[test]
fn a_rig_that_is_not_there_is_told_of() {
    let (mut triggers, log) = armed(mock::server(0).1, TriggerRules::from_ms(0, HOUR_MS, 10));
    triggers.fire(&[2], 0, now());
    drop(triggers);
    assert_eq!([count(&log, "cannot be sent"), count(&log, "nothing is connected")], [1, 1]);
}
