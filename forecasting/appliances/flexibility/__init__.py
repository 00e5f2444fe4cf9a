"""What appliances can shed or shift, alone and together, and the plan for an event."""
