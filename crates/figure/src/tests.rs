use firstsight_base::testing::{folder, seeded, small_preset};
use firstsight_base::time::SECOND;
use firstsight_engine::history::{History, Records};
use firstsight_engine::network::{Event, EventKind};
use firstsight_engine::simulation::Simulation;
use proptest::prelude::*;

use super::*;

fn chart_named(text: &str) -> Chart {
    let mut chart = Chart::new(
        text,
        Axis::new(text, [0.0, 1.0]),
        Axis::named(text, [0.0, 1.0], vec![(0.5, text.to_owned())]),
    );
    chart.add(text, Ink::Accent, 1.0, Shape::marks(Glyph::Dot, 4.0, vec![[0.25, 0.5]]));
    chart
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn any_text_stays_text(text in "[<>&\"'a=,;\\x00-\\x1f\u{ffff}é ]{1,12}") {
        let figure = Figure::panels(text.clone(), 1, vec![chart_named(&text)]);
        let svg = page::draw(&figure, figure.size);
        let document = resvg::usvg::roxmltree::Document::parse(&svg)?;
        let known = ["svg", "desc", "rect", "text", "path", "clipPath", "g"];
        prop_assert!(document.descendants().filter(|n| n.is_element()).all(|n| known.contains(&n.tag_name().name())));

        let mut table = Vec::new();
        tables::write_charts(&mut table, &figure.charts)?;
        let rows = csv::Reader::from_reader(table.as_slice()).into_records().collect::<std::result::Result<Vec<_>, _>>()?;
        prop_assert_eq!(rows.len(), 1);
        prop_assert!(rows[0][1].ends_with(&text) && !rows[0][1].starts_with('='));
        prop_assert_eq!(&rows[0][3], "0.25");
    }

    #[test]
    fn ticks_are_inside_apart_and_distinct(start in -5e3..5e3_f64, length in 1e-3..1e4_f64, gap in 0.02..0.4_f64) {
        let ticks = Axis::new("", [start, start + length]).tick_labels(gap);
        prop_assert!(!ticks.is_empty());
        prop_assert!(ticks.iter().all(|tick| (tick.0 - start - length / 2.0).abs() <= length * 0.5001));
        prop_assert!(ticks.windows(2).all(|pair| pair[1].0 - pair[0].0 >= gap * length * 0.999 && pair[0].1 != pair[1].1));
    }
}

#[test]
fn a_png_has_the_chosen_size_its_text_and_its_provenance() {
    let (folder, figure) =
        (folder(), Figure::panels("seed 7".to_owned(), 1, vec![chart_named("Title")]));
    let path = folder.path().join("figure.png");
    figure.save_png(&path, [900, 420]).unwrap();
    let reader = ::png::Decoder::new(std::io::Cursor::new(std::fs::read(&path).unwrap()))
        .read_info()
        .unwrap();
    assert_eq!(reader.info().size(), (900, 420));
    assert_eq!(reader.info().utf8_text[0].get_text().unwrap(), "seed 7");
    let pixmap = rasterise(&page::draw(&figure, figure.size), [900, 420]).unwrap();
    assert!(
        pixmap.pixels()[..900 * 28].iter().filter(|pixel| pixel.red() < 100).count() > 30,
        "the title is drawn"
    );
    assert!(figure.save_png(&path, [0, 420]).unwrap_err().to_string().contains("16 to 6000"));
}

#[test]
fn the_raster_marks_every_event_and_keeps_passed_rows_steady() {
    let preset = small_preset("intermittent", "");
    let mut simulation = Simulation::generated(&preset).unwrap();
    simulation.run_until(12.0);
    let history = simulation.history();
    let raster = |end_s: i64| {
        OutputRaster::new(
            history,
            &preset.settings,
            (end_s - 2) * SECOND..end_s * SECOND,
            end_s * SECOND,
            RasterStyle::default(),
        )
    };
    let (earlier, later) = (raster(7), raster(12));
    let marks = |layer: &Layer| {
        if let Shape::Marks { points, .. } = &layer.shape { points.len() } else { 0 }
    };
    assert_eq!(
        earlier.chart.layers.iter().map(marks).sum::<usize>(),
        history.events(5 * SECOND..7 * SECOND).len()
    );
    let mut passed = history.alive(7 * SECOND);
    passed.retain(|life| life.has_passed(7 * SECOND, &preset.settings));
    assert!(!passed.is_empty());
    assert!(passed.iter().all(|life| earlier.rows[&life.number] == later.rows[&life.number]));
}

#[test]
fn a_crowded_raster_leaves_out_the_neurons_that_have_fallen_silent() {
    let settings = small_preset("static", "").settings;
    let raster = |neurons: u32, end_s: i64| {
        let mut history = History::new(0, 1..=neurons);
        let spike = Event { time_ns: (end_s - 9) * SECOND, kind: EventKind::Spike, neuron: 2 };
        history.append(&Records { events: vec![spike], ..Records::default() }, end_s * SECOND);
        let style = RasterStyle { selected: Some(5), ..RasterStyle::default() };
        let span_ns = (end_s - 1) * SECOND..end_s * SECOND;
        OutputRaster::new(&history, &settings, span_ns.clone(), span_ns.end, style)
    };
    let crowded = raster(100, 100);
    assert_eq!(crowded.rows.into_keys().collect::<Vec<_>>(), [2, 5]);
    assert_eq!(crowded.chart.y.title, "Active neuron");
    assert_eq!([raster(100, 10).rows.len(), raster(12, 100).rows.len()], [100, 12]);
}

#[test]
fn constructions_are_divided_only_where_they_dwarf_the_living() {
    let shrunk = |constructed: f64| {
        let mut chart = Chart::default();
        chart.add("alive", Ink::Accent, 1.0, Shape::line(1.0, vec![[0.0, 150.0]]));
        chart.add("constructed", Ink::Accent, 1.0, Shape::dashes(1.0, vec![[0.0, constructed]]));
        shrink_constructed(&mut chart);
        let Layer { name, shape: Shape::Line { points, .. }, .. } = &chart.layers[1] else {
            panic!("the curve has changed its shape");
        };
        format!("{name}: {}", points[0][1])
    };
    assert_eq!(shrunk(500.0), "constructed: 500");
    assert_eq!(shrunk(18_000.0), "constructed ÷ 100: 180");
}

#[test]
fn a_long_time_is_drawn_in_a_larger_unit_and_keeps_its_values() {
    let drawn = |title: &str, end: f64| {
        let axis = Axis::new(title, [0.0, end]);
        let (value, label) = axis.tick_labels(0.3).pop().unwrap();
        format!("{}: {label} at {value}", axis.caption())
    };
    assert_eq!(drawn("Latency (ms)", 50.0), "Latency (ms): 40 at 40");
    assert_eq!(drawn("Latency (ms)", 30_000.0), "Latency (s): 30 at 30000");
    assert_eq!(drawn("Time (s)", 0.5), "Time (s): 0.4 at 0.4");
    assert_eq!(drawn("Time (s)", 3600.0), "Time (min): 60 at 3600");
    assert_eq!(drawn("Rate (Hz)", 3000.0), "Rate (Hz): 3000 at 3000");
}

#[test]
fn sleepers_on_trial_do_not_flatten_the_kept_neurons() {
    let preset = firstsight_base::testing::preset("lifelong", "");
    let mut simulation = firstsight_engine::simulation::Simulation::generated(&preset).unwrap();
    simulation.run_until(10.0);
    let (history, end_ns) = (simulation.history(), simulation.history().end_ns());
    let kept =
        history.alive(end_ns).iter().filter(|it| it.has_passed(end_ns, &preset.settings)).count()
            as f64;
    let mut chart = growth_chart(history, &preset, 0..end_ns);
    let titles: Vec<_> = split_growth(chart.clone()).into_iter().map(|it| it.title).collect();
    assert_eq!(titles, ["Neurons kept", "Neurons alive", "Neurons constructed"]);
    shrink_constructed(&mut chart);
    let layer = chart.layers.iter().find(|it| it.name == "kept").unwrap();
    assert!(
        matches!(&layer.shape, Shape::Line { points, .. } if points.last().unwrap()[1] == kept)
    );
    assert!(kept >= 3.0 && chart.y.range[1] < 2.5 * kept.max(5.0));
}
