"""Pore water: its flow, its retention, and its coupling to the skeleton."""
