"""Fits a design with one factor, and gives the tables and the notes of that fit."""
