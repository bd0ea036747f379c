pub struct Detectors;
