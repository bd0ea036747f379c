mod against_plain;
mod by_hand;
