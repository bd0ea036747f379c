mod synthetic;
mod scratch;
