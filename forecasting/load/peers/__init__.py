"""What a building learns from the others: trees and a small network, fitted across the portfolio."""
